"""How many ambulances, or unit-hours by shift, meet the standards, and what they cost."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from emscore.methods.budget import Budget
from emscore.methods.method import Solution
from emscore.methods.options import Options, option
from emscore.methods.search.allocation import BestAllocationOptions, bases_for
from emscore.methods.search.climb import Climb
from emscore.methods.search.design import ALL_WEEK, Change, Crew, Design
from emscore.methods.search.goals import SHORTFALL_PRICE, Goal, shortfalls
from emscore.methods.search.search import ON_TIME, Search
from emscore.model.arrays import WEEK_HOURS
from emscore.model.plan import Plan
from emscore.model.progress import Progress
from emscore.model.study import Study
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
        bases = {posting.base for period in plan.week for posting in period.postings}
        hours = plan.mean_units * WEEK_HOURS * _WEEKS_A_YEAR
        return hours * (self.cost_per_hour or 0) + len(bases) * (self.cost_per_base or 0)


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
    search = Search(
        study, per_size, bases_for(study, options.candidates), goal, options.shift_starts
    )
    search.add_own_starts()
    climb = search.begin(budget.part(0.1))
    duties = list(range(1, len(options.shift_starts) + 1)) or [ALL_WEEK]

    shares: dict[Design, float] = {}

    def improved(design: Design) -> Design:
        budget.say(f"Placing {design.weekly_hours / WEEK_HOURS:.3g} ambulances")
        polish = Climb(search.judge, search.allows, [design])
        polish.run(search.moves, budget.part(0.2), [1.0])
        return polish.best

    def meets(design: Design) -> bool:
        search.judge.play([design], range(search.judge.blocks), budget)
        figures = search.judge.best_known(design)
        shares[design] = figures.on_time
        return bool((shortfalls(goal.standards, figures.standards) <= 0).all())

    first = improved(climb.best)
    step_hours = WEEK_HOURS * max(1, round(_STEP_SHARE * first.weekly_hours / WEEK_HOURS))
    found = {first: meets(first)}
    for grows in (True, False):
        design: Design | None = first
        for number in range(1, _MOST_STEPS + 1):
            assert design is not None
            if budget.spent or not (
                design := _resized(search, design, step_hours, duties if grows else [], budget)
            ):
                break
            design = improved(design)
            found[design] = meets(design)
            if number >= _FEWEST_STEPS and found[design] == grows:
                break
    solutions = {
        design: Solution(
            plan=design.plan, status="heuristic", objective=share, objective_name=ON_TIME
        )
        for design, share in sorted(shares.items(), key=lambda each: each[0].weekly_hours)
    }
    enough = next((solution for design, solution in solutions.items() if found[design]), None)
    return FleetCurve(options, tuple(solutions.values()), enough, budget.spent)


def _resized(
    search: Search, design: Design, hours: float, duties: Sequence[int], budget: Budget
) -> Design | None:
    """With about these weekly hours more of the `duties`, or with none given, fewer."""
    start = design
    while abs(design.weekly_hours - start.weekly_hours) < 0.9 * hours:
        more, fewer = search.guide.gains(design)
        if duties:
            has_room = design.counts.sum(axis=1).min(axis=1) < search.room
            sites = [base for base in np.argsort(-more).tolist() if has_room[base]][:_SITES_TRIED]
            changes = [Change(added=(Crew(base, duty),)) for base in sites for duty in duties]
        else:
            crews = sorted(dict.fromkeys(design.crews), key=lambda crew: -fewer[crew.base])
            changes = [Change(removed=(crew,)) for crew in crews[: 3 * _SITES_TRIED]]
        tried = [
            each
            for change in changes
            if (each := change.applied_to(design))
            and search.allows(each)
            and each.counts.any(axis=(0, 1)).all()
        ]
        if not tried:
            return None
        design = Climb(search.judge, search.allows, [design], per_hour=True).race(
            tried, 1.0, budget
        )[0]
    return design
