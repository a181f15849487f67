"""Add hours on duty where they gain most, or withdraw them where they are missed least."""

from collections.abc import Sequence
from dataclasses import replace

from emscore.methods.budget import Budget
from emscore.methods.search.candidates import Candidate
from emscore.methods.search.climber import Climber
from emscore.methods.search.search import Search
from emscore.methods.search.validation import Validation
from emscore.model.arrays import DAY_MIN, WEEK_HOURS
from emscore.model.limits import MOST_UNITS
from emscore.model.unit import Shift, Unit, shifts_from

_SITES_TRIED = 12


def resized(
    search: Search, fleet: Candidate, hours: float, shifts: Sequence[Shift], budget: Budget
) -> Candidate | None:
    """With about these weekly hours more, or fewer if they are below 0, in whole `shifts`.

    It goes as far as the bases and the time allow. None if that is nowhere.
    """
    start, covered = fleet, search.on_duty(fleet).sum(axis=0) > 0
    # A long stride gets about the effort of a short one, shared among its changes.
    effort = min(1.0, WEEK_HOURS / abs(hours))
    sites = max(2, round(effort * _SITES_TRIED))
    while abs(fleet.hours - start.hours) < 0.9 * abs(hours) and not budget.spent:
        tried = [
            each
            for each in (_larger if hours > 0 else _smaller)(search, fleet, shifts, sites)
            if search.on_duty(each).sum(axis=0)[covered].all() and search.allows(each)
        ]
        if not tried and sites < len(search.ids) + len(fleet.units):
            sites *= 4
            continue
        if not tried:
            break
        climber = Climber(_PerHour(search.validation), [fleet])
        fleet = climber.race(tried, effort, budget, finalists=1)[0]
    return None if fleet is start else fleet


def _larger(
    search: Search, fleet: Candidate, shifts: Sequence[Shift], sites: int
) -> list[Candidate]:
    more = dict(zip(search.ids, search.guide.gains(fleet)[0], strict=True))
    return [
        fleet.with_unit(len(fleet.units), Unit("new", (replace(shift, base=base),)))
        for base in sorted(search.with_room(fleet), key=lambda base: -more[base])[:sites]
        for shift in shifts
        if len(fleet.units) < MOST_UNITS
    ]


def _smaller(
    search: Search, fleet: Candidate, shifts: Sequence[Shift], sites: int
) -> list[Candidate]:
    fewer = dict(zip(search.ids, search.guide.gains(fleet)[1], strict=True))
    spare = sorted(fleet.kinds, key=lambda kind: -fewer[kind[1].bases[0]])
    cut = (
        fleet.with_unit(index, _without(unit, shift)) for index, unit in spare for shift in shifts
    )
    return [each for each in cut if each != fleet][: 3 * sites]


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
