"""Results by district, base and call sign, with the small groups pooled."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from emscore.analysis.comparison import two_digits
from emscore.analysis.intervals import Estimate
from emscore.analysis.results import Simulation, metrics_of, outcome_of, stated_of
from emscore.analysis.workload import whole_fleet
from emscore.model.arrays import Bools
from emscore.model.study import Study
from emscore.report.disclosure import FEWEST_CALLS, to_pool
from emscore.report.options import is_gain
from emscore.wording.plans import units_at, units_text


@dataclass(frozen=True)
class DistrictResult:
    name: str
    district: str | None
    """Where to draw it; None for a pool of small groups alone."""
    calls_a_year: float
    on_time: tuple[Estimate, ...]
    """Before, and after if there is an after."""
    change: Estimate | None

    @property
    def is_pooled(self) -> bool:
        return self.name != self.district

    @property
    def direction(self) -> int:
        """1 for a clear gain, -1 for a clear loss, and otherwise 0."""
        return is_gain(self.change) - is_gain(self.change.times(-1)) if self.change else 0


def by_district(study: Study, sides: Sequence[Simulation]) -> list[DistrictResult]:
    """From the greatest gain to the greatest loss; with one plan, from the worst served."""
    if not study.region.districts:
        return []
    metrics = [metrics_of(each) for each in sides]
    groups = [each.groups("district")[0] for each in metrics]
    names = [str(name) for name in metrics[0].groups("district")[1]]
    judged = [group[np.isfinite(each.on_time)] for group, each in zip(groups, metrics, strict=True)]
    recorded = study.require_log().calls.district % len(names)
    counts = np.array([np.bincount(each, minlength=len(names)) for each in (*judged, recorded)])
    yearly = metrics[0].judged_per_year * counts[0] / max(counts[0].sum(), 1)
    counts[:-1] = counts[:-1] / metrics[0].repeats  # What a figure rests on is the real calls.

    def together(name: str, district: str | None, members: Bools) -> DistrictResult:
        shares = [each.on_time_in("district", members) for each in metrics]
        change = shares[1].minus(shares[0]).estimate if len(shares) > 1 else None
        stated = tuple(stated_of(each).on_time_in("district", members).estimate for each in sides)
        return DistrictResult(name, district, two_digits(yearly[members].sum()), stated, change)

    pooled = to_pool(counts)
    rows = [
        together(names[each], names[each], np.arange(len(names)) == each)
        for each in np.flatnonzero(~pooled)
    ]
    # A district that joins the pool to hide others keeps its name, or its loss would be hidden too.
    if len(hosts := np.flatnonzero(pooled & (counts.min(axis=0) >= FEWEST_CALLS))):
        rows.append(together(f"{names[hosts[0]]}*", names[hosts[0]], pooled))
    elif counts[:, pooled].sum(axis=1).min() >= FEWEST_CALLS:
        rows.append(together("Other places*", None, pooled))
    return sorted(rows, key=lambda row: -row.change.value if row.change else row.on_time[0].value)


@dataclass(frozen=True, eq=False)
class BaseResult:
    name: str
    units: tuple[str, ...]
    loads: tuple[pd.Series | None, ...]
    """Its row of `base_workload` on each side; None where it is unused or pooled."""

    @property
    def busy_shares(self) -> list[float]:
        return [np.nan if load is None else load["busy_share"] for load in self.loads]


def by_base(sides: Sequence[Simulation]) -> list[BaseResult]:
    """The whole fleet, then each base in use on either side, the busiest first."""
    loads = [base_workload(each).set_index("base") for each in sides]
    plans = [each.scenario.plan for each in sides]
    rows = [
        BaseResult(
            base.name,
            tuple(units_text(plan, base.id) for plan in plans),
            tuple(load.loc[base.id] if base.id in load.index else None for load in loads),
        )
        for base in outcome_of(sides[-1]).study.region.bases
        if any(
            units_at(plan, base.id).any() or base.id in load.index
            for plan, load in zip(plans, loads, strict=True)
        )
    ]
    rows.sort(key=lambda row: -np.nan_to_num(row.busy_shares[-1]))
    fleet = BaseResult("All bases", tuple(map(units_text, plans)), tuple(map(whole_fleet, loads)))
    return [fleet, *rows]


def base_workload(result: Simulation) -> pd.DataFrame:
    """By base, with its `name`. The quietest are pooled in a last row that has no id."""
    table = result.workload("base")
    names = {base.id: base.name for base in outcome_of(result).study.region.bases}
    pooled = _quietest(result, table)
    shown = table.assign(name=table["base"].map(names))[~pooled]
    if not pooled.any():
        return shown
    rest = {**whole_fleet(table[pooled]), "base": "", "name": "The quietest bases, together"}
    return pd.concat([shown, pd.DataFrame([rest])], ignore_index=True)


def unit_workload(result: Simulation) -> pd.DataFrame:
    """By call sign. The figures of the quietest are hidden."""
    table = result.workload().set_index("call_sign")
    figures = table[["busy_share", "transports_per_hour"]].copy()
    figures[_quietest(result, table)] = np.nan
    return table[["duty_hours"]].join(figures)


def by_unit(sides: Sequence[Simulation]) -> dict[str, list[float]]:
    """Each call sign's share of time on task on each side, the busiest first; NaN where hidden."""
    shares = pd.concat(
        [unit_workload(each)["busy_share"] for each in sides], axis=1, ignore_index=True
    )
    shares = shares.sort_values(len(sides) - 1, ascending=False)
    return dict(zip(shares.index, shares.to_numpy().tolist(), strict=True))


def _quietest(result: Simulation, table: pd.DataFrame) -> Bools:
    return to_pool((table[["calls"]].to_numpy().T / metrics_of(result).repeats).astype(np.int64))
