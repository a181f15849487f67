"""What the searching methods share: their options, the planner's limits, and the starting plans."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from emscore.methods.budget import Budget
from emscore.methods.fleet import Fleet
from emscore.methods.method import Method, Solution, Step
from emscore.methods.options import Ids, Options, option
from emscore.methods.search.climb import Climb
from emscore.methods.search.design import Change, Crew, Design, Week
from emscore.methods.search.goals import Goal
from emscore.methods.search.guide import Guide, single_moves, swaps
from emscore.methods.search.judge import Judge
from emscore.model.arrays import Bools, Floats, Ints
from emscore.model.errors import InfeasibleError, InputError, counted, some_of
from emscore.model.limits import MOST_UNITS
from emscore.model.plan import Plan
from emscore.model.study import Study

ON_TIME = "Simulated share of validation calls on time"
_SHARE_FOR_STARTS = 0.15
# With more bases times zones, merely stating a published model takes the search's time.
_MOST_PAIRS = 120_000
_BUSY_FRACTIONS = (0.2, 0.35, 0.5, 0.65, 0.8)


class SearchOptions(Options):
    units: int | None = option(
        None,
        "Ambulances",
        "On duty at all hours. Default: today's, on today's shifts.",
        ge=1,
        le=MOST_UNITS,
    )
    max_moves: int | None = option(
        None,
        "Most ambulances to move",
        "From their bases in today's plan. Default: any number.",
        ge=0,
    )
    district_floor: float = option(
        0.0,
        "Least share on time in every district",
        "Such as 0.8. No district may fall below it.",
        advanced=True,
        ge=0,
        lt=1,
    )
    staffed: Ids = option(
        (),
        "Bases that must stay staffed",
        "Their ids or names, with commas between. Required bases always do.",
        advanced=True,
    )
    time_limit: float = option(
        30.0,
        "Time limit (seconds)",
        "A longer one also tests each plan on more calls.",
        advanced=True,
        gt=0,
        le=86_400,
    )


class Search:
    """One search over the `bases`, from today's plan or whichever other start does better."""

    def __init__(
        self,
        study: Study,
        options: SearchOptions,
        bases: Ints,
        goal: Goal,
        shift_starts: Sequence[float] = (),
    ) -> None:
        self.study, self.options, self.goal = study, options, goal
        region, self.today = study.region, Design.of(study.current.plan, study.region, shift_starts)
        is_constant = len(self.today.week.start_hours) == 1
        if options.units and options.max_moves is not None and not is_constant:
            raise InputError(
                "Moves are counted from today's shifts. Leave units blank to keep them."
            )
        if options.district_floor and not region.districts:
            raise InputError("A district floor needs districts. Add them, or leave it at 0.")
        self.week = self.today.week if is_constant or not options.units else Week.constant(region)
        self._duties = (
            [0] * options.units if options.units else [crew.duty for crew in self.today.crews]
        )
        self.staffed = _staffed(study, options.staffed)
        # Today's bases stay open to the search, whatever their status.
        bases = np.union1d(
            bases, [*np.flatnonzero(self.staffed), *(crew.base for crew in self.today.crews)]
        ).astype(np.int64)
        fleet = Fleet.at(region, bases, len(self._duties))
        peak = options.units or study.current.plan.fleet_size
        replace(fleet, units=peak, least=self.staffed[fleet.bases].astype(np.int64)).checked()
        self.bases, self.room = fleet.bases, np.zeros(len(region.bases))
        self.room[fleet.bases] = [region.bases[base].capacity or np.inf for base in fleet.bases]
        self.staffed &= self.room > 0
        # A base that is staffed only part of the week today keeps those hours.
        own_hours = self.today.counts.any(axis=1) if self.week is self.today.week else True
        self._least = self.staffed[:, None] & own_hours
        self.judge = Judge(study, peak, options.time_limit, options.seed, goal)
        priority = None if goal.raised is None else goal.standards[goal.raised].priority
        self.guide = Guide(
            self.judge, options.units or study.current.plan.usual_units, options.seed, priority
        )
        self.starts: dict[Design, str] = {}

    def allows(self, design: Design) -> bool:
        counts, most = design.counts.sum(axis=1), self.options.max_moves
        return bool(
            (counts.max(axis=1) <= self.room).all()
            and (counts >= self._least).all()
            and counts.any(axis=1)[self.staffed].all()
            and (most is None or design.moves_from(self.today) <= most)
        )

    def moves(self, design: Design) -> list[Change]:
        has_room = design.counts.sum(axis=1).min(axis=1) < self.room
        return self.guide.promising(
            design, [*single_moves(design, np.flatnonzero(has_room)), *swaps(design)]
        )

    def seated(self, order: Sequence[int]) -> Design:
        """The fleet at these bases, with the longest duties at the first."""
        duties = sorted(self._duties, key=lambda duty: -self.week.duty_hours[duty])
        return Design(self.week, tuple(sorted(map(Crew, order, duties))))

    def add_own_starts(self, room: Floats | None = None) -> None:
        """Today's plan, and greedy allocations for a range of busy fractions."""
        if self.week is self.today.week:
            self.add_start(self._resized(self.today), self.study.current.name)
        room = self.room if room is None else room
        kept = np.flatnonzero(self.staffed).tolist()
        for busy in (self.guide.busy, *_BUSY_FRACTIONS):
            order = self.guide.order(room, len(self._duties), busy).tolist()
            lacking = [base for base in kept if base not in order]
            spare = [
                index
                for index, base in enumerate(order)
                if base not in kept or base in order[:index]
            ]
            for base, index in zip(lacking, spare[::-1], strict=False):
                order[index] = base
            self.add_start(self.seated(order), "a greedy allocation")

    def add_published(
        self, methods: Mapping[str, tuple[Method, dict[str, Any]]], budget: Budget
    ) -> None:
        """Each method gets the options with which it is listed, and a short share of the time."""
        share = budget.part(_SHARE_FOR_STARTS)
        is_huge = len(self.bases) * len(self.study.region.zones) > _MOST_PAIRS
        for number, (name, (method, options)) in enumerate(methods.items()):
            if self.options.max_moves is not None or is_huge or share.spent:
                return
            settings = method.options(
                **{"units": len(self._duties), "seed": self.options.seed, **options}
            )
            with suppress(InputError):
                plan = method.run(
                    self.study, settings, share.part(1 / (len(methods) - number))
                ).plan
                self.add_start(self._as_design(plan), name)

    def add_start(self, design: Design, name: str) -> None:
        if len(design.crews) == len(self._duties):
            self.starts.setdefault(design, name)

    def _as_design(self, plan: Plan) -> Design:
        design = Design.of(Plan(plan.postings), self.study.region)
        if len(self.week.start_hours) == 1:
            return replace(design, week=self.week)
        return self.seated(
            self.guide.order(
                design.counts.sum(axis=(1, 2)).astype(float), len(self._duties)
            ).tolist()
        )

    def _resized(self, design: Design) -> Design:
        """With the wanted number of crews and the staffed bases staffed, by the fewest moves."""
        crews = list(design.crews)
        for _ in range(len(crews) + len(self._duties) + len(self.room)):
            design = design.with_crews(crews)
            counts, (more, fewer) = design.counts.sum(axis=1).max(axis=1), self.guide.gains(design)
            lacking = np.flatnonzero(self.staffed & (counts == 0))
            if len(crews) < len(self._duties):
                base = (
                    lacking[0] if len(lacking) else np.where(counts < self.room, more, -1).argmax()
                )
                crews.append(Crew(int(base)))
            elif len(crews) > len(self._duties) or len(lacking) or (counts > self.room).any():
                worth = np.where(
                    counts > self.room, np.inf, np.where(counts > self.staffed, fewer, -np.inf)
                )
                crew = max(crews, key=lambda each: worth[each.base])
                crews.remove(crew)
                if len(lacking) and len(crews) < len(self._duties):
                    crews.append(crew._replace(base=int(lacking[0])))
            else:
                break
        return design.with_crews(crews)

    def begin(self, budget: Budget) -> Climb:
        """At the best of the starts."""
        allowed = [design for design in self.starts if self.allows(design)]
        if not allowed:
            most = self.options.max_moves
            raise InfeasibleError(
                "No plan was found that staffs the bases named"
                + (
                    f" with {counted(most, 'move')}. Raise max_moves"
                    if most is not None
                    else ". Allow more bases"
                )
                + ", or require fewer."
            )
        budget.say("Comparing the starting plans")
        climb = Climb(self.judge, self.allows, allowed[:1])
        climb.choose(allowed, budget)
        budget.say("Trying changes in the simulator")
        return Climb(self.judge, self.allows, [climb.best])

    def solution(
        self,
        climb: Climb,
        is_finished: bool,
        objective_name: str = ON_TIME,
        notes: Sequence[str] = (),
        trace: Sequence[Step] = (),
    ) -> Solution:
        judge, start = self.judge, climb.path[0]
        figures, name = judge.best_known(climb.best), self.starts.get(start, "its own start")
        if (figures.districts < self.options.district_floor).any():
            worst = int(np.nanargmin(figures.districts))
            raise InfeasibleError(
                f"No plan was found with {self.options.district_floor:.0%} on time in every "
                "district: "
                f"{self.study.region.districts[worst].name} reaches "
                f"{figures.districts[worst]:.1%}. "
                "Lower district_floor, or allow more units, bases or moves."
            )
        objective = self.goal.achieved(figures)
        steps: list[Step] = [
            {"step": f"start: {name}", "objective": self.goal.achieved(judge.best_known(start))},
            {"step": counted(len(climb.path) - 1, "change"), "objective": objective},
        ]
        told = (
            f"It started from {name[0].lower() + name[1:]}, the best of "
            f"{counted(len(self.starts), 'plan')}, and took "
            f"{counted(len(climb.path) - 1, 'improving step')}, each chosen on up to "
            f"{float(f'{judge.blocks * judge.block_calls:.2g}'):,.0f} calls drawn like the "
            "training days."
        )
        return Solution(
            plan=climb.best.plan,
            status="heuristic" if is_finished else "time-limit",
            objective=objective,
            objective_name=objective_name,
            trace=tuple(trace or steps),
            notes=(told, *notes),
        )


def _staffed(study: Study, named: Sequence[str]) -> Bools:
    bases = study.region.bases
    if unknown := set(named) - {text for base in bases for text in (base.id, base.name)}:
        raise InputError(
            f"staffed names {some_of(sorted(unknown))}, which is no base. Use a base's id or name."
        )
    return np.array(
        [base.status == "required" or bool({base.id, base.name} & set(named)) for base in bases]
    )
