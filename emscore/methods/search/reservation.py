"""How many units to reserve, and where all stand, for the most priority 1 calls on time."""

from dataclasses import replace
from functools import partial

from emscore.methods.budget import Budget
from emscore.methods.covering.mexclp import MEXCLP
from emscore.methods.method import Method, Solution
from emscore.methods.options import option
from emscore.methods.papers.reservation.ptbo_re import PTBO_RE
from emscore.methods.papers.reservation.tiers import standards_by_priority
from emscore.methods.search.allocation import bases_for
from emscore.methods.search.candidates import Candidate, is_reserved, reserving
from emscore.methods.search.climber import EFFORTS, Move
from emscore.methods.search.goals import SHORTFALL_PRICE, Goal, shortfalls
from emscore.methods.search.search import Search, SearchOptions
from emscore.model.errors import InfeasibleError
from emscore.model.study import Study
from emscore.simulation.responses import by_precedence

_PTBO_CALLS = 400
_CROSSINGS = ((0.15, 0.5), (0.05, 0.3, 0.8), (0.25,))
_SHARE_FOR_CROSSING, _CROSSING_EFFORT = 0.8, 0.5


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
    if (options.reserved or 0) >= search.peak:
        raise InfeasibleError(
            f"Reserving {options.reserved} of {search.peak} ambulances leaves none for the other "
            "priorities. Lower reserved, or raise units."
        )
    search.add_own_starts()
    shared = {"candidates": options.candidates}
    quick = {"reserved": options.reserved, "calls": _PTBO_CALLS, "break_ties": False}
    search.add_published([(MEXCLP, shared), (PTBO_RE, shared | quick)], budget)
    if options.reserved is not None:
        search.starts = {
            _reserving(search, each, options.reserved): name for each, name in search.starts.items()
        }

    def moves(candidate: Candidate) -> list[Move[Candidate]]:
        turns = [partial(_turned, index) for index, _ in candidate.kinds]
        return [*search.moves(candidate), *(turns if options.reserved is None else [])]

    climber = search.begin(budget)
    # The best plans lie on the edge of the other standards, and single changes cannot follow an
    # edge. So the search crosses it at a low price, and comes back as the price rises.
    exploring = budget.part(_SHARE_FOR_CROSSING)
    for prices in _CROSSINGS:
        crossing = search.climber(climber.best)
        for price in (*prices, SHORTFALL_PRICE):
            search.validation.goal = search.goal.eased(price / SHORTFALL_PRICE)
            crossing.run(moves, exploring, [_CROSSING_EFFORT])
        climber.choose([crossing.best], budget)
    is_finished = climber.run(moves, budget, EFFORTS[1:])
    achieved = search.validation.best_known(climber.best).standards
    gaps = shortfalls(standards, achieved[: len(standards)])
    notes = [
        f"No plan was found that meets '{each.label}'; this one comes as close as any."
        for each, gap in zip(standards, gaps, strict=True)
        if gap > 0 and each.priority != 1
    ]
    if not any(map(is_reserved, climber.best.units)) and options.reserved is None:
        notes.append(
            "Reserving does not help here: no reserved ambulance gained while the other calls were "
            "spared."
            if is_finished
            else "Time ran out before a reserved ambulance was found that helps. Raise the limit."
        )
    return search.solution(
        climber, is_finished, "Simulated share of priority 1 validation calls on time", notes
    )


def _turned(index: int, candidate: Candidate) -> Candidate:
    unit = candidate.units[index]
    return candidate.with_unit(index, reserving(unit, not is_reserved(unit)))


def _reserving(search: Search, candidate: Candidate, count: int) -> Candidate:
    """With this many reserved: those that are already, and then those that would be missed most."""
    fewer = dict(zip(search.ids, search.guide.gains(candidate)[1], strict=True))
    ranked = sorted(candidate.units, key=lambda unit: (not is_reserved(unit), fewer[unit.bases[0]]))
    units = tuple(reserving(unit, index < count) for index, unit in enumerate(ranked))
    return replace(candidate, units=units)


BEST_RESERVATION = Method(
    name="best-reservation",
    family="reservation",
    goal="The most priority 1 calls on time, while the other standards hold",
    source="emscore's own search on the simulator, from today's plan and the published methods'.",
    options=BestReservationOptions,
    run=best_reservation,
)
