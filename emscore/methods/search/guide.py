"""A quick estimate of which moves may gain, so that the simulator's time goes to those."""

import numpy as np

from emscore.demand.sites import posting_order
from emscore.methods.fleet import busy_fraction
from emscore.methods.search.design import Change, Crew, Design
from emscore.methods.search.judge import Judge
from emscore.model.arrays import WEEK_HOURS, Floats, Ints
from emscore.simulation.responses import Responses

_FEWEST_MOVES, _MOVES_PER_BLOCK = 24, 4
_FEWEST_ZONES, _MOST_WORK = 800, 30_000_000


class Guide:
    """Takes each unit to be busy with the same chance, whatever the others do."""

    def __init__(self, judge: Judge, units: int, seed: int, priority: int | None = None) -> None:
        study, part = judge.study, judge.block(0).part
        self.busy = busy_fraction(study, units, None)[0]
        self._demand, self._rng = study.zone_demand, np.random.default_rng(seed)
        self._most_moves = max(_FEWEST_MOVES, _MOVES_PER_BLOCK * judge.blocks)
        calls = part.calls
        before = {
            "received": calls.handling_min + calls.turnout_min,
            "dispatched": calls.turnout_min,
            "en_route": 0 * calls.turnout_min,
        }
        spent, left_min = Responses(calls, before, part.hours), np.full(len(calls), np.nan)
        for standard in judge.standards:
            left_min = np.where(np.isnan(left_min), standard.minutes - spent.of(standard), left_min)
        counts = np.isfinite(left_min) & ((priority is None) | (calls.priority == priority))
        reach_min = np.sort((left_min / part.drive_factor)[counts])
        minutes = study.region.base_minutes
        late = np.searchsorted(reach_min, minutes - 1e-7) / max(len(reach_min), 1)
        self._late: Floats = 0.999 * late + 0.001 * minutes / (1 + minutes)
        """[base, zone]: the chance that a unit from there is late, and a little for the drive."""

    def order(self, room: Floats, units: int, busy: float | None = None) -> Ints:
        """A base for each unit, from the one most needed to the least."""
        zones, demand = np.arange(len(self._demand)), self._demand
        if (most := max(_FEWEST_ZONES, _MOST_WORK // (units * len(room)))) < len(zones):
            # Evenly spaced along the demand, so that each stands for an equal share of it.
            spaced = np.searchsorted(np.cumsum(demand), (np.arange(most) + 0.5) / most)
            zones, counts = np.unique(spaced, return_counts=True)
            demand = counts / most
        return posting_order(
            self._late[:, zones], demand, self.busy if busy is None else busy, room, units
        )

    def _misses(self, design: Design) -> tuple[Floats, Floats]:
        """[base, zone]: the chance that one unit is no help; and each zone's late demand."""
        no_help = 1 - (1 - max(self.busy, 0.1)) * (1 - self._late)
        on_duty = np.bincount(
            [crew.base for crew in design.crews],
            design.week.duty_hours[[crew.duty for crew in design.crews]] / WEEK_HOURS,
            len(no_help),
        )
        return no_help, self._demand * np.exp(on_duty @ np.log(no_help))

    def gains(self, design: Design) -> tuple[Floats, Floats]:
        """By base: what a unit more would gain, and what one fewer would (which is below 0)."""
        no_help, late = self._misses(design)
        return (1 - no_help) @ late, (1 - 1 / no_help) @ late

    def promising(self, design: Design, moves: list[Change]) -> list[Change]:
        """Those that look best, and some others at random, as the estimate is rough."""
        if len(moves) <= self._most_moves:
            return moves
        no_help, late = self._misses(design)
        left_late = (late / no_help) @ no_help.T
        looks = [left_late[each.removed[0].base, each.added[0].base] for each in moves]
        ranked, sure = np.argsort(looks, kind="stable"), 2 * self._most_moves // 3
        lucky = self._rng.choice(ranked[sure:], self._most_moves - sure, replace=False)
        return [moves[index] for index in (*ranked[:sure], *lucky)]


def single_moves(design: Design, bases: Ints) -> list[Change]:
    """Move one crew to one of these bases."""
    return [
        Change((crew,), (crew._replace(base=base),))
        for crew in dict.fromkeys(design.crews)
        for base in bases.tolist()
        if base != crew.base
    ]


def swaps(design: Design) -> list[Change]:
    """Let two crews with other hours, or of which one is reserved, change places."""
    crews = list(dict.fromkeys(design.crews))
    return [
        Change((one, other), (Crew(other.base, *one[1:]), Crew(one.base, *other[1:])))
        for one in crews
        for other in crews
        if one.base != other.base and one[1:] < other[1:]
    ]
