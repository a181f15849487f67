"""A redeployment rule for a dispatcher to follow by hand. The advice is the kernel's own."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from emscore.model.arrays import Bools, Floats, Ints
from emscore.model.region import Region
from emscore.model.rules import CoverageRedeployment
from emscore.model.study import Study
from emscore.simulation.kernel.compiled import SOURCE_DIGEST, entry
from emscore.simulation.kernel.network import Network, network_of
from emscore.simulation.kernel.state import NONE, Cover, Survey, new_survey
from emscore.simulation.rules.redeployment import (
    PARTS,
    TIE,
    base_or_home,
    best_base,
    less_penalty,
    listed_worth,
    take_stock,
)
from emscore.simulation.rules.rulebook import rules_for

_MOST_ROWS = 8


@dataclass(frozen=True, eq=False)
class Advice:
    """Where the next free unit goes, and all that the rule weighed. Arrays are by base."""

    region: Region
    base: int | None
    """None for its own base, where that is not known."""
    home: int | None
    ranked: list[int]
    """The bases that it may go to, as the rule prefers them before it looks at `min_gain`."""
    gains: Floats
    """The share of demand that it would add. NaN at a base that it may not go to."""
    counted: Floats
    """The gains, less the rule's penalty on the drive."""
    is_listed: Bools
    """Whether the priority list wants another unit there."""
    min_gain: float

    @property
    def sentence(self) -> str:
        if self.base is None:
            why = "No base adds any cover" if self.ranked else "Every base is full"
            return f"{why}: send it to its own base."
        own = "its own base, " if self.base == self.home else ""
        return f"Send the next free ambulance to {own}{self._name(self.base)}."

    @property
    def reason(self) -> str:
        """Why it goes there, above all where another base would add as much or more."""
        base = self.base
        if base is None:
            return ""
        if base not in self.ranked:
            return "Every base is full."
        if self.is_listed[base] and base == self.ranked[0]:
            return "It is the first gap on the rule's priority list, which comes before any gain."
        if not self.is_listed[self.ranked[0]] and np.nanmax(self.gains) <= TIE:
            return "No base adds any cover" + (
                "." if base == self.home else ", and its own is full."
            )
        if base != self.ranked[0]:
            return (
                f"A crew leaves its own base only to add over {_share(self.min_gain)} more, and "
                f"{self._name(self.ranked[0])} does not."
            )
        return self._against_the_rest(base)

    def _against_the_rest(self, base: int) -> str:
        others, most = self.ranked[1:], max(self.ranked, key=self.gains.__getitem__)
        if self.gains[most] > self.gains[base] + TIE:
            return f"{self._name(most)} would add more, but the longer drive counts against it."
        if others and self.counted[others[0]] >= self.counted[base] - TIE:
            return f"{self._name(others[0])} would do as well."
        return "It adds the most cover there."

    @property
    def table(self) -> pd.DataFrame:
        """The advised base first, and then the others as the rule prefers them."""
        order = sorted(self.ranked, key=lambda each: each != self.base)
        # The base that adds most stays in sight, since the reason may name it.
        most = max(order, key=self.gains.__getitem__, default=None)
        shown = [each for row, each in enumerate(order) if row < _MOST_ROWS or each == most]
        columns = {
            "Base": [
                self._name(each) + (" (its own)" if each == self.home else "") for each in shown
            ],
            "Demand that it would add": [_share(self.gains[each]) for each in shown],
        }
        if (self.counted[shown] != self.gains[shown]).any():
            columns["Counting the drive"] = [_share(self.counted[each]) for each in shown]
        if self.is_listed[shown].any():
            columns["Priority list"] = [
                f"Gap {self.ranked.index(each) + 1}" if self.is_listed[each] else ""
                for each in shown
            ]
        return pd.DataFrame(columns)

    def _name(self, base: int) -> str:
        return self.region.base_labels[self.region.bases[base].id]


def _share(share: float) -> str:
    return "<0.01%" if TIE < share < 0.00005 else f"{share:.2%}"


def advise(
    study: Study,
    rule: CoverageRedeployment,
    free: Ints,
    hour_of_week: int = 0,
    node: int | None = None,
    home: int | None = None,
) -> Advice:
    """For the next unit, given the free units at or heading for each base.

    The rule's penalty on long drives applies if the `node` is given at which the unit stands, and
    its least gain if the unit's `home` base is.
    """
    cover = rules_for(study, int(free.sum()), rule).cover
    survey, network = new_survey(cover, len(free)), network_of(study.region)
    unit = (NONE if node is None else node, NONE if home is None else home)
    base, counted, listed = _ask(cover, survey, network, free, hour_of_week, unit)[:3]
    allowed = dict.fromkeys([*cover.bases.tolist(), *([base] if base == home else [])])
    is_open = np.isin(np.arange(len(free)), list(allowed)) & (free < cover.room)
    # Of equal bases the rule takes its first, so the sort must not see the last digits.
    scores = np.round((counted + listed) / (2 * TIE))
    ranked = sorted((each for each in allowed if is_open[each]), key=lambda each: -scores[each])
    if base in ranked and base != home:
        ranked.sort(key=lambda each: each != base)
    gains = np.where(is_open, survey.gains / PARTS, np.nan)
    return Advice(
        study.region,
        None if base == NONE else base,
        home,
        ranked,
        gains,
        np.where(is_open, counted, np.nan),
        listed > 0,
        rule.min_gain,
    )


def _cached_by(digest: str) -> Callable[..., tuple[int, Floats, Floats, int]]:
    @entry
    def ask(
        cover: Cover, survey: Survey, network: Network, free: Ints, hour: int, unit: tuple[int, int]
    ) -> tuple[int, Floats, Floats, int]:
        node, home = unit
        take_stock(cover, survey, free, NONE, 60.0 * hour)
        base, score = best_base(cover, survey, network, node)
        if home != NONE:
            base = base_or_home(cover, survey, network, home, node)
        elif score <= TIE:
            base = NONE
        counted, listed = np.zeros(len(free)), np.zeros(len(free))
        for each in range(len(free)):
            counted[each] = less_penalty(cover, network, survey.gains[each] / PARTS, each, node)
            listed[each] = listed_worth(cover, each, free[each])
        return base, counted, listed, len(digest)

    return ask


_ask = _cached_by(SOURCE_DIGEST)


def standing_table(
    study: Study, rule: CoverageRedeployment, units: int, hour_of_week: int = 0
) -> pd.DataFrame:
    """Where each number of free units should stand, by applying the rule again and again."""
    free, rows, covered = np.zeros(len(study.region.bases), dtype=np.int64), [], 0.0
    names = list(study.region.base_labels.values())
    for count in range(1, units + 1):
        advice = advise(study, rule, free, hour_of_week)
        if (base := advice.base) is not None:
            free[base] += 1
            covered += advice.gains[base]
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
