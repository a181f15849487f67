"""The smallest fleet that meets the standards, the sizes around it, and what they cost."""

from dataclasses import asdict, replace
from math import isfinite
from typing import Literal, NamedTuple

from emscore.methods.budget import Budget
from emscore.methods.method import Method, Solution, Status, Step
from emscore.methods.options import Options, option
from emscore.methods.search.allocation import bases_for
from emscore.methods.search.candidates import Candidate
from emscore.methods.search.enough import Finding, Requirements
from emscore.methods.search.goals import SHORTFALL_PRICE, Goal
from emscore.methods.search.resizing import resized
from emscore.methods.search.search import Search, SearchOptions
from emscore.model.arrays import DAY_MIN, WEEK_HOURS
from emscore.model.errors import InfeasibleError, counted
from emscore.model.limits import MOST_UNITS
from emscore.model.plan import Plan
from emscore.model.study import Study
from emscore.model.unit import Shift
from emscore.simulation.responses import by_precedence

_WEEKS_A_YEAR = 365.25 / 7
_STEP_SHARE = 0.04
# Where no standard sees the wait, a minute of the mean response counts like a point on time.
_MINUTE_PRICE = 0.01
# More units are no cure if a quarter more of them closes under a tenth of the shortfall.
_TELLING_GROWTH, _LEAST_CLOSED = 0.25, 0.1
# If no fleet is enough, the smallest within a point of the best is the nearest.
_NEAR = 0.01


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
    longest_wait_min: float = option(
        5.0,
        "Longest wait for a free ambulance (min)",
        "For nine calls in ten of each priority. One with a longer standard, timed from the call, "
        "may wait that long.",
        advanced=True,
        gt=0,
        le=DAY_MIN,
    )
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
    or_nearest: bool = option(
        False,
        "If no fleet is enough, give the nearest",
        "Otherwise that is an error.",
        advanced=True,
    )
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
        hours = plan.mean_units * WEEK_HOURS * _WEEKS_A_YEAR
        return hours * (self.cost_per_hour or 0) + len(plan.peak_units) * (self.cost_per_base or 0)


class _Size(NamedTuple):
    fleet: Candidate
    plan: Plan
    finding: Finding


class _Sizing:
    """Strides double until they pass the size that is enough, and then halve."""

    def __init__(self, study: Study, options: BestFleetOptions, budget: Budget) -> None:
        goal = Goal(by_precedence(study.standards), shortfall_price=SHORTFALL_PRICE)
        # Each size gets a part of the time, and so a part of the calls.
        per_size = SearchOptions.model_validate(
            {"units": options.units, "seed": options.seed, "time_limit": options.time_limit / 5}
        )
        self.search = search = Search(study, per_size, bases_for(study, options.candidates), goal)
        # Today's times are no measure for a fleet of another size, so the limit on waits replaces
        # the safeguards.
        is_blind = search.harm.exposed(study.standards)
        search.validation.goal = replace(goal, minute_price=_MINUTE_PRICE) if is_blind else goal
        self.requirements = Requirements(study, search.harm, options.longest_wait_min)
        starts = options.shift_starts or [0]
        self._shifts = [
            Shift("", start_min=60 * hour, length_min=DAY_MIN // len(starts)) for hour in starts
        ]
        self._finest, self._budget = WEEK_HOURS / len(starts), budget
        self.sizes: dict[float, _Size] = {}
        """The best found for each number of hours a week."""

    def run(self) -> None:
        self.search.add_own_starts()
        size = self._placed(self.search.begin(self._budget.part(0.1)).best)
        if size.finding.is_enough:
            size = self._down(size, self._step(size), is_bracketed=False)
        else:
            size, stride = self._up(size)
            if not size.finding.is_enough:
                return
            size = self._down(size, self._halved(stride), is_bracketed=True)
        for strides in ((-1, -1), (1, 1, 2)):
            self._around(size, [each * self._step(size) for each in strides])

    def _up(self, size: _Size) -> tuple[_Size, float]:
        """The first size that is enough, or the last that is worth trying, and the stride to it."""
        stride = self._step(size)
        while larger := self._next(size, stride):
            is_no_cure = (
                size.finding.keeping_up == "met"
                and stride >= _TELLING_GROWTH * size.fleet.hours
                and larger.finding.shortfall > (1 - _LEAST_CLOSED) * size.finding.shortfall
            )
            if larger.finding.is_enough or is_no_cure:
                return larger, stride
            size, stride = larger, 2 * stride
        return size, stride

    def _down(self, size: _Size, stride: float, is_bracketed: bool) -> _Size:
        """The last size that is enough."""
        while smaller := self._next(size, -min(stride, self._halved(size.fleet.hours))):
            if smaller.finding.is_enough:
                size = smaller
            elif stride == self._finest:
                break
            else:
                stride, is_bracketed = min(stride, self._halved(size.fleet.hours)), True
            stride = self._halved(stride) if is_bracketed else 2 * stride
        return size

    def _around(self, size: _Size, strides: list[float]) -> None:
        """Fill in the curve, where the search has not been."""
        for stride in strides:
            wanted = size.fleet.hours + stride
            near = (
                each for hours, each in self.sizes.items() if abs(hours - wanted) < abs(stride) / 2
            )
            if not (found := next(near, None) or self._next(size, stride)):
                return
            size = found

    def _step(self, size: _Size) -> float:
        return WEEK_HOURS * max(1, round(_STEP_SHARE * size.fleet.hours / WEEK_HOURS))

    def _halved(self, hours: float) -> float:
        return self._finest * max(1, hours // (2 * self._finest))

    def _next(self, size: _Size, hours: float) -> _Size | None:
        fleet = resized(self.search, size.fleet, hours, self._shifts, self._budget)
        if fleet is None:
            return None
        # On the way down from far too many, a fleet that is enough as it stands needs no search.
        if hours < -self._step(size) and (rough := self._checked(fleet)).finding.is_enough:
            return rough
        return self._placed(fleet)

    def _placed(self, fleet: Candidate) -> _Size:
        self._budget.say(f"Placing {fleet.hours / WEEK_HOURS:.3g} ambulances")
        climber = self.search.climber(fleet)
        climber.run(self.search.moves, self._budget.part(0.12), [1.0])
        return self._checked(climber.best)

    def _checked(self, fleet: Candidate) -> _Size:
        plan, hours = self.search.plan(fleet), round(fleet.hours, 3)
        size = _Size(fleet, plan, self.requirements.check(plan))
        self.sizes[hours] = min(
            size,
            self.sizes.get(hours, size),
            key=lambda each: (each.finding.shortfall, -each.finding.on_time),
        )
        return self.sizes[hours]


def best_fleet(study: Study, options: BestFleetOptions, budget: Budget) -> Solution:
    sizing = _Sizing(study, options, budget)
    sizing.run()
    is_cut_short, sizes = budget.spent, [size for _, size in sorted(sizing.sizes.items())]
    least = min(size.finding.shortfall for size in sizes)
    nearest = least + _NEAR if least else 0
    chosen = next(size for size in sizes if size.finding.shortfall <= nearest)
    verdict = _verdict(chosen, sizes, is_cut_short)
    if not (chosen.finding.is_enough or is_cut_short or options.or_nearest):
        raise InfeasibleError(
            f"{verdict} Allow more bases or raise their capacities, or ease the standard. "
            "Set or_nearest for the nearest plan."
        )
    rule = (
        "A fleet is enough if it meets every standard and keeps up: "
        f"{'; '.join(each.label for each in chosen.finding.waits)}. Each must hold beyond chance "
        "on calls drawn like the training days, and the margin allows for a log of "
        f"{counted(len(study.require_log().training_days), 'training day')}."
    )
    status: Status = "heuristic" if chosen.finding.is_enough else "infeasible"
    return Solution(
        plan=chosen.plan,
        status="time-limit" if is_cut_short else status,
        objective=chosen.plan.mean_units,
        objective_name="Ambulances on duty, on average",
        trace=tuple(_row(study, options, size) for size in sizes),
        notes=(
            verdict,
            rule,
            *sizing.requirements.notes,
            *sizing.search.harm.notes(chosen.plan),
        ),
    )


def _verdict(chosen: _Size, sizes: list[_Size], is_cut_short: bool) -> str:
    def unmet(size: _Size) -> str:
        texts = "; ".join(each.text for each in size.finding.unmet)
        return f"With {size.plan.mean_units:.3g}, {texts}."

    if not chosen.finding.is_enough:
        start = "Time ran out before a fleet was" if is_cut_short else "No fleet was"
        most = sizes[-1].plan.mean_units
        return f"{start} found that is enough, with up to {most:.3g} on duty. {unmet(chosen)}"
    text = f"The smallest fleet found to be enough has {chosen.plan.mean_units:.3g} on duty."
    if smaller := sizes[: sizes.index(chosen)]:
        text += f" {unmet(smaller[-1])}"
    return f"{text} Time ran out, so fewer may do." if is_cut_short else text


def _row(study: Study, options: BestFleetOptions, size: _Size) -> Step:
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
