"""How many units to reserve, and where all stand, for the most priority 1 calls on time."""

from dataclasses import replace

from emscore.methods.budget import Budget
from emscore.methods.covering.mexclp import MEXCLP
from emscore.methods.method import Method, Solution
from emscore.methods.options import option
from emscore.methods.papers.reservation.ptbo_re import PTBO_RE
from emscore.methods.papers.reservation.tiers import standards_by_priority
from emscore.methods.search.allocation import bases_for
from emscore.methods.search.climb import EFFORTS, Climb
from emscore.methods.search.design import Change, Design
from emscore.methods.search.goals import SHORTFALL_PRICE, Goal, shortfalls
from emscore.methods.search.search import Search, SearchOptions
from emscore.model.errors import InfeasibleError
from emscore.model.study import Study
from emscore.simulation.responses import by_precedence

_PTBO_CALLS = 400
_CROSSINGS = ((0.15, 0.5), (0.05, 0.3, 0.8), (0.25,))
_SHARE_FOR_CROSSING = 0.8


class BestReservationOptions(SearchOptions):
    reserved: int | None = option(
        None, "Of these reserved", "For priority 1 only. Default: as many as help most.", ge=0
    )
    candidates: bool = option(
        False,
        "Also use candidate sites",
        "Otherwise only the existing and required bases.",
        advanced=True,
    )


def best_reservation(study: Study, options: BestReservationOptions, budget: Budget) -> Solution:
    by_priority = standards_by_priority(study)
    lower = [each for each in study.standards if each.priority not in (None, 1)]
    standards = by_precedence(list(dict.fromkeys([*by_priority.values(), *lower])))
    goal = Goal(standards, standards.index(by_priority[1]), SHORTFALL_PRICE, options.district_floor)
    judged = replace(study, standards=tuple(standards))
    search = Search(judged, options, bases_for(study, options.candidates), goal)
    units = options.units or study.current.plan.fleet_size
    if (options.reserved or 0) >= units:
        raise InfeasibleError(
            f"Reserving {options.reserved} of {units} ambulances leaves none for the other "
            "priorities. Lower reserved, or raise units."
        )
    search.add_own_starts()
    shared = {"candidates": options.candidates}
    quick = {"reserved": options.reserved, "calls": _PTBO_CALLS, "break_ties": False}
    search.add_published({"mexclp": (MEXCLP, shared), "ptbo-re": (PTBO_RE, shared | quick)}, budget)
    if options.reserved is not None:
        search.starts = {
            _reserving(search, each, options.reserved): name for each, name in search.starts.items()
        }

    def changes(design: Design) -> list[Change]:
        if options.reserved is not None:
            return search.moves(design)
        turned = [
            Change((crew,), (crew._replace(reserved=not crew.reserved),))
            for crew in dict.fromkeys(design.crews)
        ]
        return [*search.moves(design), *turned]

    climb = search.begin(budget)
    # The best plans lie on the edge of the other standards, and single changes cannot follow an
    # edge. So the search crosses it at a low price, and comes back as the price rises.
    exploring = budget.part(_SHARE_FOR_CROSSING)
    for prices in _CROSSINGS:
        crossing = Climb(search.judge, search.allows, [climb.best])
        for price in (*prices, SHORTFALL_PRICE):
            search.judge.goal = replace(goal, shortfall_price=price)
            crossing.run(changes, exploring, EFFORTS[:1])
        climb.choose([crossing.best], budget)
    is_finished = climb.run(changes, budget, EFFORTS[1:3])
    gaps = shortfalls(standards, search.judge.best_known(climb.best).standards)
    notes = [
        f"No plan was found that meets '{each.label}'; this one comes as close as any."
        for each, gap in zip(standards, gaps, strict=True)
        if gap > 0 and each.priority != 1
    ]
    if not any(crew.reserved for crew in climb.best.crews) and options.reserved is None:
        notes.append(
            "Reserving does not help here: no reserved ambulance gained while the other standards "
            "held."
        )
    return search.solution(
        climb, is_finished, "Simulated share of priority 1 validation calls on time", notes
    )


def _reserving(search: Search, design: Design, count: int) -> Design:
    """With this many reserved: those that are already, and then those that would be missed most."""
    _, fewer = search.guide.gains(design)
    ranked = sorted(design.crews, key=lambda crew: (not crew.reserved, fewer[crew.base]))
    return design.with_crews(
        [crew._replace(reserved=index < count) for index, crew in enumerate(ranked)]
    )


BEST_RESERVATION = Method(
    name="best-reservation",
    family="reservation",
    goal="The most priority 1 calls on time, while the other standards hold",
    source="emscore's own search on the simulator, from today's plan and the published methods'.",
    options=BestReservationOptions,
    run=best_reservation,
)
