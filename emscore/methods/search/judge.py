"""Scores designs on validation calls: drawn like the training days, and the same for all."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from emscore.demand.model import fit_demand
from emscore.methods.budget import Budget
from emscore.methods.search.design import Design
from emscore.model.arrays import Floats, Ints
from emscore.model.plan import Conditions, Plan, Posting
from emscore.model.rules import CoverageRedeployment
from emscore.model.standard import ON_TIME_TOLERANCE_MIN
from emscore.model.study import Study
from emscore.simulation.compiled import entry
from emscore.simulation.conditions import check_conditions
from emscore.simulation.kernel import play
from emscore.simulation.network import network_of
from emscore.simulation.responses import by_precedence
from emscore.simulation.roster import timeline
from emscore.simulation.rulebook import rules_for
from emscore.simulation.simulator import jobs_of, write_minutes
from emscore.simulation.state import EXTRA_MOVES, NONE, Jobs, Roster, Rules, new_world
from emscore.simulation.threads import in_parallel
from emscore.simulation.trials import Replication, drawn_replication, weeks_for

_BLOCK_CALLS, _MOST_BLOCKS = 8000, 256
# What one plan's full test may cost, in calls of a small fleet per second of the time limit.
_CALLS_PER_SECOND, _SMALL_FLEET = 40_000, 20
# In a mean, a call that nobody reaches counts as this long.
_LONGEST_MIN = 240.0
_CLOCKS = ("received", "dispatched", "en_route")
_OVERALL, _MINUTES, _MOVES, _FIRST_STANDARD = range(4)


class Figures(NamedTuple):
    """NaN where no call counts."""

    on_time: float
    mean_min: float
    extra_moves: float
    """Per crew and 12 hours."""
    standards: Floats
    """The share or the mean, for each of `Judge.standards`."""
    districts: Floats


class _Block(NamedTuple):
    part: Replication
    jobs: Jobs
    measured: Ints


class Judge:
    """The calls come in blocks, so that a close contest can have more of them than a clear one."""

    def __init__(
        self, study: Study, units: int, seconds: float, seed: int, goal: Callable[[Figures], float]
    ) -> None:
        check_conditions(study.region, Conditions())
        self.study, self.goal, self._seed = study, goal, seed
        self.standards = by_precedence(study.standards)
        self._model = fit_demand(study.region, study.require_log())
        self._weeks = weeks_for(self._model, _BLOCK_CALLS)
        self.block_calls = float(self._weeks * self._model.calls_per_hour.sum())
        # From the time limit and never the clock, so that a slower machine takes the same path.
        work = max(self.block_calls, _BLOCK_CALLS / 4) * (1 + units / _SMALL_FLEET)
        self.blocks = int(np.clip(seconds * _CALLS_PER_SECOND / work, 2, _MOST_BLOCKS))
        self._network = network_of(study.region)
        self._drawn: dict[int, _Block] = {}
        self._tallies: dict[tuple[Design, int], Floats] = {}
        self._rules = lru_cache(maxsize=64)(self._rules_for)
        self._table = np.array(
            [
                (
                    each.priority or 0,
                    _CLOCKS.index(each.clock),
                    each.minutes + ON_TIME_TOLERANCE_MIN,
                    each.statistic == "mean",
                )
                for each in self.standards
            ],
            dtype=float,
        )

    def block(self, number: int) -> _Block:
        if number not in self._drawn:
            part = drawn_replication(
                self.study, self._model, 0, 7 * self._weeks, (self._seed, "validation", number)
            )
            jobs = jobs_of(self.study.region, part, Conditions())
            self._drawn[number] = _Block(part, jobs, np.flatnonzero(part.measured))
        return self._drawn[number]

    def play(self, designs: Sequence[Design], blocks: Sequence[int], budget: Budget | None) -> bool:
        """Whether there was time to play every design on every block."""
        wanted = [(each, block) for each in dict.fromkeys(designs) for block in blocks]
        tasks = [task for task in wanted if task not in self._tallies]
        if tasks and budget and budget.spent:
            return False
        list(in_parallel(self.block, [block for block in blocks if block not in self._drawn]))
        for task, tally in zip(tasks, in_parallel(self._tally, tasks), strict=True):
            self._tallies[task] = tally
            if budget and budget.spent:
                return False
        return True

    def rates(self, design: Design, blocks: Sequence[int]) -> Floats:
        """The figures of a design that has played these blocks, as one vector."""
        sums, counts = np.sum([self._tallies[design, block] for block in blocks], axis=0)
        return np.asarray(sums / np.where(counts > 0, counts, np.nan), dtype=float)

    def figures(self, rates: Floats) -> Figures:
        first_district = _FIRST_STANDARD + len(self.standards)
        on_time, mean_min, moves = np.nan_to_num(rates[:_FIRST_STANDARD]).tolist()
        return Figures(
            on_time, mean_min, moves, rates[_FIRST_STANDARD:first_district], rates[first_district:]
        )

    def best_known(self, design: Design) -> Figures:
        """On all the blocks that the design has played, and on one at least."""
        self.play([design], [0], None)
        played = [block for block in range(self.blocks) if (design, block) in self._tallies]
        return self.figures(self.rates(design, played))

    def forget_all_but(self, designs: Sequence[Design]) -> None:
        kept = set(designs)
        self._tallies = {task: tally for task, tally in self._tallies.items() if task[0] in kept}

    def _rules_for(self, rule: Literal["home"] | CoverageRedeployment, units: int) -> Rules:
        return rules_for(self.study, Plan((Posting("", units),), redeployment=rule))

    def _tally(self, task: tuple[Design, int]) -> Floats:
        design, (part, jobs, measured) = task[0], self._drawn[task[1]]
        start_min, _, period = timeline(design.week.start_hours, part.calls)
        # One unit for each place that is ever taken, so that a base's crews hand a unit on.
        places = design.counts.reshape(-1, design.counts.shape[2])
        most = places.max(axis=1)
        place = np.repeat(np.arange(len(places)), most)
        level = np.arange(len(place)) - np.repeat(np.cumsum(most) - most, most)
        home = np.where(level < places[place].T, place // 2, NONE)[period]
        roster = Roster(
            start_min, np.ascontiguousarray(home), np.tile(place % 2 == 1, (len(period), 1))
        )
        world = new_world(self._network, jobs, roster, self._rules(design.rule, len(place)))
        play(world)
        calls = part.calls
        minutes = np.empty((3, len(measured)))
        write_minutes(minutes, 0, world.services, calls.handling_min, calls.turnout_min, measured)
        tally = _count(
            minutes,
            measured,
            calls.priority,
            calls.district,
            self._table,
            len(self.study.region.districts),
        )
        tally[:, _MOVES] = (
            world.counts[EXTRA_MOVES],
            design.weekly_hours * (self._weeks + 1 / 7) / 12,
        )
        return tally


@entry
def _count(
    minutes: Floats, calls: Ints, priority: Ints, district: Ints, standards: Floats, districts: int
) -> Floats:
    """[sum or count, figure]. A standard is a row: priority, clock, minutes, whether a mean."""
    first_district = _FIRST_STANDARD + len(standards)
    tally = np.zeros((2, first_district + districts))
    for column, call in enumerate(calls):
        tally[0, _MINUTES] += min(minutes[0, column], _LONGEST_MIN)
        tally[1, _MINUTES] += 1
        is_judged = False
        for row in range(len(standards)):
            if standards[row, 0] != 0 and standards[row, 0] != priority[call]:
                continue
            taken = minutes[int(standards[row, 1]), column]
            on_time = 1.0 if taken <= standards[row, 2] else 0.0
            tally[0, _FIRST_STANDARD + row] += (
                min(taken, _LONGEST_MIN) if standards[row, 3] else on_time
            )
            tally[1, _FIRST_STANDARD + row] += 1
            if not is_judged:
                is_judged = True
                tally[0, _OVERALL] += on_time
                tally[1, _OVERALL] += 1
                if district[call] >= 0:
                    tally[0, first_district + district[call]] += on_time
                    tally[1, first_district + district[call]] += 1
    return tally
