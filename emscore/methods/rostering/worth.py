"""What each hour on duty is worth, measured on the simulator."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emscore.fleet.hours import hour_shares
from emscore.methods.budget import Budget
from emscore.methods.search.candidates import Candidate
from emscore.methods.search.search import Search, all_week
from emscore.model.arrays import WEEK_HOURS, Floats


@dataclass(frozen=True, eq=False)
class Worth:
    """In the search's score. It holds for one change at a time from `roster`."""

    roster: Candidate
    gains: Floats
    """[base, hour of the week]: of one more unit there."""
    losses: Floats
    """[unit, hour of the week]: without it."""

    @property
    def usual_hour(self) -> float:
        """Halfway between the best hours to add and the easiest to spare."""
        hours = np.array([unit.hours for unit in self.roster.units])
        spared = np.quantile(self.losses.sum(axis=1) / hours, 0.1)
        return max(float(spared + self.gains.mean(axis=1).max()) / 2, 1e-9)


def measure_worth(
    search: Search, roster: Candidate, blocks: Sequence[int], budget: Budget
) -> Worth:
    """Play the roster with a unit more at each base, and without each unit in turn.

    One run gives the figure for every hour, since an hour's calls hardly feel the hours far from
    it. Out of time, every hour is worth the same.
    """
    validation, units = search.validation, roster.units
    larger = [roster.with_unit(len(units), all_week(search.ids[base])) for base in search.bases]
    kinds = {unit.duties: roster.with_unit(index, None) for index, unit in roster.kinds}
    smaller = [kinds[unit.duties] for unit in units] if len(units) > 1 else []
    gains = np.zeros((len(search.ids), WEEK_HOURS))
    on_duty = np.array([hour_shares(unit.duties) for unit in units])
    losses = on_duty / roster.hours
    if not validation.play([roster, *larger, *smaller], blocks, budget):
        gains[search.bases] = 0.5 / roster.hours
        return Worth(roster, gains, losses)
    by_hour = validation.on_time_by_hour(roster, blocks)
    score = validation.goal(validation.figures(roster, blocks))

    def difference(other: Candidate, hours: Floats) -> Floats:
        """What the score counts beside calls on time, such as a floor, goes with those calls."""
        change = _smoothed(validation.on_time_by_hour(other, blocks) - by_hour) * (hours > 0)
        weights = (np.abs(change) + 1e-12) * hours
        rest = validation.goal(validation.figures(other, blocks)) - score - change @ hours
        return np.asarray(change + rest * weights / (weights @ hours), dtype=float)

    gains[search.bases] = [difference(each, np.ones(WEEK_HOURS)) for each in larger]
    for index, each in enumerate(smaller):
        losses[index] = -difference(each, on_duty[index])
    return Worth(roster, gains, losses)


def _smoothed(by_hour: Floats) -> Floats:
    """A unit that is on duty in one hour also helps in the next, by taking a job off another."""
    return (by_hour + np.roll(by_hour, -1)) / 2
