"""The smallest fleet that meets the standards, the sizes around it, and what they cost."""

from dataclasses import asdict
from math import isfinite
from typing import Literal

from emscore.methods.budget import Budget
from emscore.methods.method import Method, Solution, Step
from emscore.methods.options import LongestWait, Options, OrNearest, option
from emscore.methods.search.allocation import bases_for
from emscore.methods.search.candidates import Candidate
from emscore.methods.search.goals import SHORTFALL_PRICE, Goal
from emscore.methods.search.resizing import resized
from emscore.methods.search.search import Search, SearchOptions
from emscore.methods.search.sizing import Size, Sizing
from emscore.model.arrays import DAY_MIN, WEEK_HOURS, WEEKS_A_YEAR
from emscore.model.limits import MOST_UNITS
from emscore.model.plan import Plan
from emscore.model.study import Study
from emscore.model.unit import Shift
from emscore.simulation.responses import by_precedence


class BestFleetOptions(Options):
    shifts: Literal["all hours", "two shifts", "three shifts"] = option(
        "all hours",
        "Add and withdraw ambulances for",
        "With shifts, day and night can get different numbers.",
    )
    cost_per_hour: float | None = option(None, "Cost of a unit-hour", "In any currency.", ge=0)
    cost_per_base: float | None = option(
        None, "Cost of a base, a year", "In the same currency.", ge=0
    )
    longest_wait_min: LongestWait
    units: int | None = option(
        None,
        "Ambulances to start from",
        "On duty at all hours. Default: today's, on today's shifts.",
        advanced=True,
        ge=1,
        le=MOST_UNITS,
    )
    first_shift: int = option(
        7, "The first shift starts at", "An hour of the day.", advanced=True, ge=0, le=23
    )
    candidates: bool = option(
        False,
        "Also use candidate sites",
        "Otherwise only the existing and required bases.",
        advanced=True,
    )
    or_nearest: OrNearest
    time_limit: float = option(
        60.0, "Time limit (seconds)", "For all the sizes.", advanced=True, gt=0, le=86_400
    )

    @property
    def shift_starts(self) -> list[int]:
        count = {"all hours": 0, "two shifts": 2, "three shifts": 3}[self.shifts]
        return sorted((self.first_shift + 24 // count * number) % 24 for number in range(count))

    def yearly_cost(self, plan: Plan) -> float | None:
        if self.cost_per_hour is None and self.cost_per_base is None:
            return None
        hours = plan.mean_units * WEEK_HOURS * WEEKS_A_YEAR
        return hours * (self.cost_per_hour or 0) + len(plan.peak_units) * (self.cost_per_base or 0)


class _FleetSizing(Sizing):
    """Adds and withdraws whole shifts of one length, and places the units anew."""

    def __init__(self, study: Study, options: BestFleetOptions, budget: Budget) -> None:
        goal = Goal(by_precedence(study.standards), shortfall_price=SHORTFALL_PRICE)
        # Each size gets a part of the time, and so a part of the calls.
        per_size = SearchOptions.model_validate(
            {"units": options.units, "seed": options.seed, "time_limit": options.time_limit / 5}
        )
        search = Search(study, per_size, bases_for(study, options.candidates), goal)
        starts = options.shift_starts or [0]
        super().__init__(search, options.longest_wait_min, WEEK_HOURS / len(starts), budget)
        self._shifts = [
            Shift("", start_min=60 * hour, length_min=DAY_MIN // len(starts)) for hour in starts
        ]

    def run(self) -> None:
        self.search.add_own_starts()
        start = self._placed(self.search.begin(self._budget.part(0.1)).best)
        if size := self._least_enough(start):
            for strides in ((-1, -1), (1, 1, 2)):
                self._around(size, [each * self._step(size) for each in strides])

    def _around(self, size: Size, strides: list[float]) -> None:
        """Fill in the curve, where the search has not been."""
        for stride in strides:
            wanted = size.fleet.hours + stride
            near = (
                each for hours, each in self.sizes.items() if abs(hours - wanted) < abs(stride) / 2
            )
            if not (found := next(near, None) or self._next(size, stride)):
                return
            size = found

    def _next(self, size: Size, hours: float) -> Size | None:
        fleet = resized(self.search, size.fleet, hours, self._shifts, self._budget)
        if fleet is None:
            return None
        # On the way down from far too many, a fleet that is enough as it stands needs no search.
        if hours < -self._step(size):
            rough = self._checked(fleet, self.search.plan(fleet))
            if rough.finding.is_enough:
                return rough
        return self._placed(fleet)

    def _placed(self, fleet: Candidate) -> Size:
        self._budget.say(f"Placing {fleet.hours / WEEK_HOURS:.3g} ambulances")
        climber = self.search.climber(fleet)
        climber.run(self.search.moves, self._budget.part(0.12), [1.0])
        return self._checked(climber.best, self.search.plan(climber.best))


def best_fleet(study: Study, options: BestFleetOptions, budget: Budget) -> Solution:
    sizing = _FleetSizing(study, options, budget)
    sizing.run()
    chosen = sizing.choose(lambda size: size.fleet.hours, or_nearest=options.or_nearest)
    return Solution(
        plan=chosen.size.plan,
        status=chosen.status,
        objective=chosen.size.plan.mean_units,
        objective_name="Ambulances on duty, on average",
        trace=tuple(_row(study, options, size) for _, size in sorted(sizing.sizes.items())),
        notes=chosen.notes,
    )


def _row(study: Study, options: BestFleetOptions, size: Size) -> Step:
    finding, cost = size.finding, options.yearly_cost(size.plan)
    today = options.yearly_cost(study.current.plan)
    sent = [each.achieved for each in finding.waits if isfinite(each.achieved)]
    return {
        "ambulances": size.plan.mean_units,
        "enough": finding.is_enough,
        "keeping_up": finding.keeping_up,
        "sent_in_time": min(sent, default=None),
        "on_time": finding.on_time if isfinite(finding.on_time) else None,
        "mean_min": finding.mean_min if isfinite(finding.mean_min) else None,
        "cost": cost,
        "cost_today": today,
        "shift_starts": options.shift_starts,
        "plan": asdict(size.plan),
    }


BEST_FLEET = Method(
    name="best-fleet",
    family="allocation",
    goal="Find how many ambulances meet the standards",
    source="emscore's own search on the simulator, up or down from today's fleet.",
    options=BestFleetOptions,
    run=best_fleet,
)
