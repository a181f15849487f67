"""A plan in the form that a search changes, and the moves that change it."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import combinations

from emscore.model.plan import Redeployment
from emscore.model.unit import Duty, Unit


@dataclass(frozen=True, eq=False)
class Candidate:
    """A `Plan` less its counts, which take too long to work out. Call signs make no difference."""

    units: tuple[Unit, ...]
    rule: Redeployment = "home"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Candidate) and self._key == other._key

    def __hash__(self) -> int:
        return self._key[0]

    @cached_property
    def _key(self) -> tuple[int, object]:
        work = (tuple((unit.duties, unit.type) for unit in self.units), self.rule)
        return hash(work), work

    @cached_property
    def hours(self) -> float:
        return sum(unit.hours for unit in self.units)

    @cached_property
    def kinds(self) -> list[tuple[int, Unit]]:
        """One unit of each set that work alike, with its index."""
        alike = {(unit.duties, unit.type): (index, unit) for index, unit in enumerate(self.units)}
        return list(alike.values())

    def with_unit(self, index: int, unit: Unit | None) -> "Candidate":
        """None withdraws it, and an index past the end adds it."""
        others = self.units
        return replace(self, units=(*others[:index], *filter(None, [unit]), *others[index + 1 :]))

    def moves_from(self, other: "Candidate") -> int:
        """How many units changed base. One that is added or withdrawn has not moved."""
        mine, theirs = self._places, other._places
        return min((mine - theirs).total(), (theirs - mine).total())

    @cached_property
    def _places(self) -> Counter[tuple[Duty, ...]]:
        return Counter(reserving(unit, False).duties for unit in self.units)


@dataclass(frozen=True, slots=True)
class Relocation:
    """Each step is a unit's index, one of its bases, and the base that takes its place."""

    steps: tuple[tuple[int, str, str], ...]

    def __call__(self, candidate: Candidate) -> Candidate | None:
        for index, source, target in self.steps:
            if source not in candidate.units[index].bases:
                return None
            candidate = candidate.with_unit(index, _moved(candidate.units[index], source, target))
        return candidate


_moved = lru_cache(maxsize=20_000)(Unit.moved)


def single_moves(candidate: Candidate, targets: Iterable[str]) -> list[Relocation]:
    return [
        Relocation(((index, source, target),))
        for target in targets
        for index, unit in candidate.kinds
        for source in unit.bases
        if source != target
    ]


def swaps(candidate: Candidate) -> list[Relocation]:
    """Let two units with other hours, or of which one is reserved, change places."""
    units = [
        (index, unit.bases[0], [duty._replace(base="") for duty in unit.duties])
        for index, unit in candidate.kinds
    ]
    return [
        Relocation(((one, here, there), (other, there, here)))
        for (one, here, work), (other, there, other_work) in combinations(units, 2)
        if here != there and work != other_work
    ]


def returns(candidate: Candidate, today: Candidate) -> list[Relocation]:
    """Send a unit back to its base of today, alone or with one from there taking its place."""
    homes = {unit.call_sign: unit.bases[0] for unit in today.units}
    away = [
        (index, unit.bases[0], homes[unit.call_sign])
        for index, unit in enumerate(candidate.units)
        if homes.get(unit.call_sign, unit.bases[0]) not in unit.bases
    ]
    alone = [Relocation((step,)) for step in away]
    return alone + [
        Relocation(((index, here, home), (other, home, here)))
        for index, here, home in away
        for other, there, _ in away
        if there == home
    ]


def placed(unit: Unit, base: str) -> Unit:
    """With all its shifts there."""
    return replace(unit, shifts=tuple(replace(shift, base=base) for shift in unit.shifts))


def reserving(unit: Unit, reserved: bool) -> Unit:
    if all(shift.reserved == reserved for shift in unit.shifts):
        return unit
    return replace(unit, shifts=tuple(replace(each, reserved=reserved) for each in unit.shifts))


def is_reserved(unit: Unit) -> bool:
    return any(shift.reserved for shift in unit.shifts)


def are_constant(units: Sequence[Unit]) -> bool:
    return all(unit.works_all_week for unit in units)
