"""A redeployment rule for a dispatcher to follow by hand. The advice is the kernel's own."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from emscore.model.arrays import Floats, Ints
from emscore.model.rules import CoverageRedeployment
from emscore.model.study import Study
from emscore.simulation.kernel.compiled import SOURCE_DIGEST, entry
from emscore.simulation.kernel.network import Network, network_of
from emscore.simulation.kernel.state import NONE, Cover, Survey, new_survey
from emscore.simulation.rules.redeployment import PARTS, TIE, best_base, take_stock
from emscore.simulation.rules.rulebook import rules_for


def advise(
    study: Study,
    rule: CoverageRedeployment,
    free: Ints,
    hour_of_week: int = 0,
    node: int | None = None,
) -> tuple[int | None, Floats]:
    """The base for the next unit, given the free units at or heading for each base, and each gain.

    The base is None where no base gains anything, and the unit goes home. A gain is NaN at a base
    that is full, or that the rule does not use. The rule's penalty on long drives applies if
    the `node` is given at which the unit stands.
    """
    cover = rules_for(study, int(free.sum()), rule).cover
    survey, network = new_survey(cover, len(free)), network_of(study.region)
    base, score, _ = _ask(
        cover, survey, network, free, hour_of_week, NONE if node is None else node
    )
    is_open = np.isin(np.arange(len(free)), cover.bases) & (free < cover.room)
    return (base if score > TIE else None), np.where(is_open, survey.gains / PARTS, np.nan)


def _cached_by(digest: str) -> Callable[..., tuple[int, float, int]]:
    @entry
    def ask(
        cover: Cover, survey: Survey, network: Network, free: Ints, hour: int, node: int
    ) -> tuple[int, float, int]:
        take_stock(cover, survey, free, NONE, 60.0 * hour)
        base, score = best_base(cover, survey, network, node)
        return base, score, len(digest)

    return ask


_ask = _cached_by(SOURCE_DIGEST)


def standing_table(
    study: Study, rule: CoverageRedeployment, units: int, hour_of_week: int = 0
) -> pd.DataFrame:
    """Where each number of free units should stand, by applying the rule again and again."""
    free, rows, covered = np.zeros(len(study.region.bases), dtype=np.int64), [], 0.0
    names = [base.name for base in study.region.bases]
    for count in range(1, units + 1):
        base, gains = advise(study, rule, free, hour_of_week)
        if base is not None:
            free[base] += 1
            covered += gains[base]
        places = [
            name + (f" ({each})" if each > 1 else "")
            for name, each in zip(names, free, strict=True)
            if each
        ]
        if count > free.sum():
            places.append(f"{count - free.sum()} at their own bases")
        rows.append(
            (
                count,
                "Its own base" if base is None else names[base],
                ", ".join(places),
                f"{covered:.1%}",
            )
        )
    return pd.DataFrame(
        rows, columns=["Free", "The last goes to", "All stand at", "Expected cover"]
    )
