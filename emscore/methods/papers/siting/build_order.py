"""The order in which to open bases: Algorithms 1 and 2, stopping on the marginal gain."""

from dataclasses import dataclass, field

import numpy as np

from emscore.methods.budget import Budget
from emscore.methods.method import Step
from emscore.methods.papers.siting.valuation import Value, Valuer
from emscore.model.arrays import Bools, Floats
from emscore.model.errors import InfeasibleError


@dataclass
class BuildOrder:
    value: Value
    steps: list[Step] = field(default_factory=list)
    online_bound: float | None = None
    """Proposition 2, for the time objective; None where this sample refutes its assumption."""
    is_cut_short: bool = False


def build_order(
    valuer: Valuer,
    kept: Bools,
    most_bases: int | None,
    least_gain: float | None,
    *,
    lazy: bool,
    budget: Budget,
) -> BuildOrder:
    fleet, limit = valuer.fleet, most_bases or len(kept)
    _check_room(valuer, kept, limit - int(kept.sum()))
    order = BuildOrder(valuer.value(kept, None, budget))
    _record(order, valuer, None, None)
    gains = np.where(kept, -np.inf, np.inf)
    online_bound = bound_on_all = 1.0
    while (opened := int(order.value.is_open.sum())) < limit:
        budget.say(f"Choosing base {opened + 1}")
        before, holds_fleet = order.value, order.value.counts.sum() == fleet.units
        is_complete = holds_fleet and np.isfinite(valuer.objective(before))
        if budget.spent:
            order.is_cut_short = True
            if is_complete and most_bases is None:
                break
        allowed = _leaves_room(valuer, before.is_open, limit - opened)
        site, after = _best_site(valuer, before, gains, allowed, lazy, budget)
        if lazy and least_gain is not None and is_complete and gains[site] <= least_gain:
            # Without submodularity an old gain is no bound, so look at every site before stopping.
            site, after = _best_site(valuer, before, gains, allowed, False, budget)
        if not budget.spent and valuer.alpha is None:
            best_gains = np.sort(gains[~before.is_open].clip(min=0))[::-1]
            online_bound = min(online_bound, before.share + best_gains[: limit - kept.sum()].sum())
            bound_on_all = min(bound_on_all, before.share + best_gains.sum())
        if least_gain is not None and is_complete and gains[site] <= least_gain:
            break
        order.value, gains[site] = valuer.searched(after, budget), -np.inf
        gain = valuer.gain(before, order.value)
        if np.isinf(before.minutes) and np.isfinite(after.minutes):
            gains[~after.is_open] = np.inf  # Gains so far were in coverage; now they are minutes.
        _record(order, valuer, site, gain if np.isfinite(valuer.objective(before)) else None)
    order.is_cut_short |= budget.spent
    if valuer.alpha is None:
        with_all = valuer.searched(valuer.value(np.ones_like(kept), order.value, budget), budget)
        if with_all.share <= bound_on_all + 1e-9 and order.value.share <= online_bound + 1e-9:
            order.online_bound = float(online_bound)
    return order


def _best_site(
    valuer: Valuer, before: Value, gains: Floats, allowed: Bools, lazy: bool, budget: Budget
) -> tuple[int, Value]:
    """Refresh `gains`: all of them, or if `lazy` only until a fresh one is the largest."""
    fresh: dict[int, Value] = {}

    def refresh(site: int) -> None:
        fresh[site] = valuer.value(before.is_open | (np.arange(len(gains)) == site), before, budget)
        gains[site] = valuer.gain(before, fresh[site])

    def ranked(sites: Bools) -> int:
        # Among bases that first serve enough calls, the minutes decide.
        firsts = {
            site: each.minutes
            for site, each in fresh.items()
            if np.isinf(before.minutes) and np.isfinite(each.minutes)
        }
        return (
            min(firsts, key=firsts.__getitem__)
            if firsts
            else int(np.where(sites, gains, -np.inf).argmax())
        )

    while not budget.spent:
        stale = allowed & ~np.isin(np.arange(len(gains)), list(fresh))
        top = int(np.where(allowed if lazy else stale, gains.clip(min=-1e9), -np.inf).argmax())
        if top in fresh or not stale.any():
            return ranked(allowed), fresh[ranked(allowed)]
        refresh(top)
    # Out of time: take the site that most shortens the drive, and value it by the fast stand-in.
    site = valuer.most_promising(before.is_open, allowed)
    refresh(site)
    return site, fresh[site]


def _leaves_room(valuer: Valuer, is_open: Bools, picks: int) -> Bools:
    """The sites after which the remaining picks can still hold the whole fleet."""
    fleet = valuer.fleet
    rooms = np.sort(fleet.most[~is_open])[::-1][:picks]
    spare = fleet.most[is_open].sum() + rooms.sum() - fleet.units
    allowed: Bools = ~is_open & (fleet.most >= rooms[-1] - spare)
    return allowed


def _check_room(valuer: Valuer, is_open: Bools, picks: int) -> None:
    fleet = valuer.fleet
    room = fleet.most[is_open].sum() + np.sort(fleet.most[~is_open])[::-1][:picks].sum()
    if room < fleet.units:
        raise InfeasibleError(
            f"No {is_open.sum() + picks} bases can hold {fleet.units} ambulances: the most is "
            f"{room}. Raise bases or the capacities, or lower units."
        )


def _record(order: BuildOrder, valuer: Valuer, site: int | None, gain: float | None) -> None:
    value, ids = order.value, valuer.fleet.ids
    if value.is_open.any():
        order.steps.append(
            {
                "bases": int(value.is_open.sum()),
                "opens": None if site is None else ids[site],
                "objective": valuer.objective(value),
                "gain": gain,
                "evaluations": valuer.evaluations,
                "units": {
                    base: int(count) for base, count in zip(ids, value.counts, strict=True) if count
                },
            }
        )
