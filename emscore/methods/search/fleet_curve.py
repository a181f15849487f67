"""How many ambulances, or unit-hours by shift, meet the standards, and what they cost."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from emscore.methods.budget import Budget
from emscore.methods.method import Solution
from emscore.methods.options import Options, option
from emscore.methods.search.allocation import BestAllocationOptions, bases_for
from emscore.methods.search.candidates import Candidate
from emscore.methods.search.climber import Climber
from emscore.methods.search.goals import SHORTFALL_PRICE, Goal, shortfalls
from emscore.methods.search.search import ON_TIME, Search
from emscore.methods.search.validation import Validation
from emscore.model.arrays import DAY_MIN, WEEK_HOURS
from emscore.model.plan import Plan
from emscore.model.progress import Progress
from emscore.model.study import Study
from emscore.model.unit import Shift, Unit, shifts_from
from emscore.simulation.responses import by_precedence

_WEEKS_A_YEAR = 365.25 / 7
_FEWEST_STEPS, _MOST_STEPS, _STEP_SHARE = 2, 12, 0.04
_SITES_TRIED = 12


class FleetCurveOptions(Options):
    shifts: Literal["all hours", "two shifts", "three shifts"] = option(
        "all hours",
        "Add and withdraw ambulances for",
        "With shifts, day and night can get different numbers.",
    )
    cost_per_hour: float | None = option(None, "Cost of a unit-hour", "In any currency.", ge=0)
    cost_per_base: float | None = option(
        None, "Cost of a base, a year", "In the same currency.", ge=0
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
    time_limit: float = option(
        60.0, "Time limit (seconds)", "For the whole curve.", advanced=True, gt=0, le=86_400
    )

    @property
    def shift_starts(self) -> list[int]:
        count = {"all hours": 0, "two shifts": 2, "three shifts": 3}[self.shifts]
        return sorted((self.first_shift + 24 // count * number) % 24 for number in range(count))

    def yearly_cost(self, plan: Plan) -> float | None:
        if self.cost_per_hour is None and self.cost_per_base is None:
            return None
        hours = plan.mean_units * WEEK_HOURS * _WEEKS_A_YEAR
        return hours * (self.cost_per_hour or 0) + len(plan.peak_units) * (self.cost_per_base or 0)


@dataclass(frozen=True)
class FleetCurve:
    options: FleetCurveOptions
    solutions: tuple[Solution, ...]
    """From the smallest fleet to the largest."""
    enough: Solution | None
    """The smallest that meets every standard on the validation calls."""
    is_cut_short: bool


def fleet_curve(study: Study, options: FleetCurveOptions, progress: Progress) -> FleetCurve:
    """From today's fleet up until the standards are met, and down until they are not."""
    budget, goal = (
        Budget.of(options.time_limit, progress),
        Goal(by_precedence(study.standards), shortfall_price=SHORTFALL_PRICE),
    )
    # Each size gets a part of the time, and so a part of the calls.
    per_size = BestAllocationOptions.model_validate(
        {"seed": options.seed, "time_limit": options.time_limit / 5}
    )
    search = Search(study, per_size, bases_for(study, options.candidates), goal)
    search.add_own_starts()
    climber = search.begin(budget.part(0.1))
    starts = options.shift_starts or [0]
    shifts = [Shift("", start_min=60 * hour, length_min=DAY_MIN // len(starts)) for hour in starts]

    shares: dict[Candidate, float] = {}

    def improved(fleet: Candidate) -> Candidate:
        budget.say(f"Placing {fleet.hours / WEEK_HOURS:.3g} ambulances")
        polish = search.climber(fleet)
        polish.run(search.moves, budget.part(0.2), [1.0])
        return polish.best

    def meets(fleet: Candidate) -> bool:
        search.validation.play([fleet], range(search.validation.blocks), budget)
        figures = search.validation.best_known(fleet)
        shares[fleet] = figures.on_time
        return bool((shortfalls(goal.standards, figures.standards) <= 0).all())

    first = improved(climber.best)
    step_hours = WEEK_HOURS * max(1, round(_STEP_SHARE * first.hours / WEEK_HOURS))
    found = {first: meets(first)}
    for grows in (True, False):
        fleet: Candidate | None = first
        for number in range(1, _MOST_STEPS + 1):
            assert fleet is not None
            if budget.spent or not (
                fleet := _resized(
                    search, fleet, step_hours if grows else -step_hours, shifts, budget
                )
            ):
                break
            fleet = improved(fleet)
            found[fleet] = meets(fleet)
            if number >= _FEWEST_STEPS and found[fleet] == grows:
                break
    solutions = {
        fleet: Solution(
            plan=search.plan(fleet), status="heuristic", objective=share, objective_name=ON_TIME
        )
        for fleet, share in sorted(shares.items(), key=lambda each: each[0].hours)
    }
    enough = next((solution for fleet, solution in solutions.items() if found[fleet]), None)
    return FleetCurve(options, tuple(solutions.values()), enough, budget.spent)


def _resized(
    search: Search, fleet: Candidate, hours: float, shifts: Sequence[Shift], budget: Budget
) -> Candidate | None:
    """With about these weekly hours more, or fewer if they are below 0, in whole `shifts`."""
    start = fleet
    while abs(fleet.hours - start.hours) < 0.9 * abs(hours):
        options = (_larger if hours > 0 else _smaller)(search, fleet, shifts)
        tried = [
            each
            for each in options
            if search.on_duty(each).any(axis=0).all() and search.allows(each)
        ]
        if not tried:
            return None
        fleet = Climber(_PerHour(search.validation), [fleet]).race(tried, 1.0, budget)[0]
    return fleet


def _larger(search: Search, fleet: Candidate, shifts: Sequence[Shift]) -> list[Candidate]:
    more = dict(zip(search.ids, search.guide.gains(fleet)[0], strict=True))
    return [
        fleet.with_unit(len(fleet.units), Unit("new", (replace(shift, base=base),)))
        for base in sorted(search.with_room(fleet), key=lambda base: -more[base])[:_SITES_TRIED]
        for shift in shifts
    ]


def _smaller(search: Search, fleet: Candidate, shifts: Sequence[Shift]) -> list[Candidate]:
    fewer = dict(zip(search.ids, search.guide.gains(fleet)[1], strict=True))
    spare = sorted(fleet.kinds, key=lambda kind: -fewer[kind[1].bases[0]])
    cut = (
        fleet.with_unit(index, _without(unit, shift)) for index, unit in spare for shift in shifts
    )
    return [each for each in cut if each != fleet][: 3 * _SITES_TRIED]


def _without(unit: Unit, shift: Shift) -> Unit | None:
    """Off duty in this daily shift's hours; None if that leaves it none."""
    if shift.length_min == DAY_MIN:
        return None
    rest = Shift(
        "", shift.days, (shift.start_min + shift.length_min) % DAY_MIN, DAY_MIN - shift.length_min
    )
    left = [
        part
        for kept in Unit("rest", (rest,)).duties
        for part in unit.duties_within(kept.start_min, kept.end_min)
    ]
    return replace(unit, shifts=shifts_from(left)) if left else None


class _PerHour:
    """Scores by the gain for each hour on duty that is added or withdrawn."""

    def __init__(self, validation: Validation) -> None:
        self._validation, self.blocks, self.least_gain = validation, validation.blocks, 0.0

    def scores(
        self,
        states: Sequence[Candidate],
        blocks: Sequence[int],
        known: Sequence[int],
        budget: Budget,
    ) -> list[float] | None:
        scores = self._validation.scores(states, blocks, known, budget)
        return scores and [
            (score - scores[0]) / (abs(each.hours - states[0].hours) or 1)
            for each, score in zip(states, scores, strict=True)
        ]
