"""The walk from today's fleet, up or down, to the smallest that is enough."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from emscore.methods.budget import Budget
from emscore.methods.method import Status
from emscore.methods.search.candidates import Candidate
from emscore.methods.search.enough import Finding, Requirement, Requirements
from emscore.methods.search.goals import SHORTFALL_PRICE
from emscore.methods.search.search import Search
from emscore.model.arrays import WEEK_HOURS
from emscore.model.errors import InfeasibleError, counted
from emscore.model.plan import Plan
from emscore.simulation.kernel.tally import Safeguard

_STEP_SHARE = 0.04
# Where no standard sees the wait, a minute of the mean response counts like a point on time.
_MINUTE_PRICE = 0.01
# More units are no cure if a quarter more of them closes under a tenth of the shortfall.
_TELLING_GROWTH, _LEAST_CLOSED = 0.25, 0.1
# If no fleet is enough, the smallest within a point of the best is the nearest.
_NEAR = 0.01


class Size(NamedTuple):
    fleet: Candidate
    plan: Plan
    finding: Finding


class Choice(NamedTuple):
    size: Size
    status: Status
    notes: tuple[str, ...]


class Sizing(ABC):
    """Strides double until they pass the size that is enough, and then halve to the `finest`."""

    noun, least, measure = "fleet", "smallest", "on duty"

    def __init__(
        self, search: Search, longest_wait_min: float, finest: float, budget: Budget
    ) -> None:
        self.search, self._finest, self._budget = search, finest, budget
        # Today's times are no measure for a fleet of another size, so the limit on waits replaces
        # the safeguards.
        standards = [each for each in search.goal.standards if not isinstance(each, Safeguard)]
        goal = replace(search.goal, standards=standards, shortfall_price=SHORTFALL_PRICE)
        is_blind = search.harm.exposed(standards)
        search.validation.goal = replace(goal, minute_price=_MINUTE_PRICE) if is_blind else goal
        self.requirements = Requirements(search.study, search.harm, longest_wait_min)
        self.sizes: dict[float, Size] = {}
        """The best found for each number of hours a week."""

    @abstractmethod
    def _next(self, size: Size, hours: float) -> Size | None:
        """With about these weekly hours more or fewer; None if it cannot go that way."""

    def _amount(self, size: Size) -> str:
        """In the `measure`."""
        return f"{size.plan.mean_units:.3g}"

    def _further_requirements(self, fleet: Candidate) -> list[Requirement]:
        return []

    def _least_enough(self, size: Size) -> Size | None:
        if size.finding.is_enough:
            return self._down(size, self._step(size), is_bracketed=False)
        size, stride = self._up(size)
        if not size.finding.is_enough:
            return None
        return self._down(size, self._halved(stride), is_bracketed=True)

    def _up(self, size: Size) -> tuple[Size, float]:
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

    def _down(self, size: Size, stride: float, is_bracketed: bool) -> Size:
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

    def _step(self, size: Size) -> float:
        return WEEK_HOURS * max(1, round(_STEP_SHARE * size.fleet.hours / WEEK_HOURS))

    def _halved(self, hours: float) -> float:
        return self._finest * max(1, hours // (2 * self._finest))

    def _checked(self, fleet: Candidate, plan: Plan) -> Size:
        found = self.requirements.check(plan)
        found = replace(found, standards=(*found.standards, *self._further_requirements(fleet)))
        size, hours = Size(fleet, plan, found), round(fleet.hours, 3)
        self.sizes[hours] = min(
            size,
            self.sizes.get(hours, size),
            key=lambda each: (each.finding.shortfall, -each.finding.on_time),
        )
        return self.sizes[hours]

    def choose(self, cost: Callable[[Size], float], *, or_nearest: bool) -> Choice:
        is_cut_short, sizes = self._budget.spent, sorted(self.sizes.values(), key=cost)
        least = min(size.finding.shortfall for size in sizes)
        nearest = least + _NEAR if least else 0
        chosen = next(size for size in sizes if size.finding.shortfall <= nearest)
        verdict = self._verdict(chosen, sizes, is_cut_short)
        if not (chosen.finding.is_enough or is_cut_short or or_nearest):
            raise InfeasibleError(
                f"{verdict} Allow more bases or raise their capacities, or ease the standard. "
                "Set or_nearest for the nearest plan."
            )
        days = len(self.search.study.require_log().training_days)
        rule = (
            f"A {self.noun} is enough if it meets every standard and keeps up: "
            f"{'; '.join(each.label for each in chosen.finding.waits)}. Each must hold beyond "
            "chance on calls drawn like the training days, and the margin allows for a log of "
            f"{counted(days, 'training day')}."
        )
        status: Status = "heuristic" if chosen.finding.is_enough else "infeasible"
        notes = (verdict, rule, *self.requirements.notes, *self.search.harm.notes(chosen.plan))
        return Choice(chosen, "time-limit" if is_cut_short else status, notes)

    def _verdict(self, chosen: Size, sizes: list[Size], is_cut_short: bool) -> str:
        def unmet(size: Size) -> str:
            texts = "; ".join(each.text for each in size.finding.unmet)
            return f"With {self._amount(size)}, {texts}."

        if not chosen.finding.is_enough:
            start = "Time ran out before a" if is_cut_short else "No"
            return (
                f"{start} {self.noun} was found that is enough, with up to "
                f"{self._amount(sizes[-1])} {self.measure}. {unmet(chosen)}"
            )
        text = (
            f"The {self.least} {self.noun} found to be enough has {self._amount(chosen)} "
            f"{self.measure}."
        )
        if smaller := sizes[: sizes.index(chosen)]:
            text += f" {unmet(smaller[-1])}"
        return f"{text} Time ran out, so fewer may do." if is_cut_short else text
