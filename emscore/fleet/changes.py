"""What changes from one plan to another, unit by unit."""

from collections import defaultdict
from dataclasses import dataclass

from emscore.fleet.naming import renamed, roster_of
from emscore.model.plan import Plan
from emscore.model.study import Study
from emscore.model.unit import Duty, Shift, Unit, shifts_from
from emscore.model.unit_types import type_index


@dataclass(frozen=True)
class Transfer:
    """In these shifts, which are at its new place, the unit was elsewhere or reserved otherwise."""

    source: str
    was_reserved: bool
    shifts: tuple[Shift, ...]


@dataclass(frozen=True)
class UnitChange:
    """One move. A unit that is added has no `before`, and one that is withdrawn no `after`."""

    call_sign: str
    before: Unit | None
    after: Unit | None

    @property
    def transfers(self) -> list[Transfer]:
        """Empty unless the unit keeps its hours."""
        if self.before is None or self.after is None or self.before.hours != self.after.hours:
            return []
        parts: defaultdict[tuple[str, bool, str, bool], list[Duty]] = defaultdict(list)
        for old in self.before.duties:
            pieces = self.after.duties_within(old.start_min, old.end_min)
            if sum(new.end_min - new.start_min for new in pieces) < old.end_min - old.start_min:
                return []
            for new in pieces:
                if (new.base, new.reserved) != (old.base, old.reserved):
                    parts[old.base, old.reserved, new.base, new.reserved].append(new)
        return [Transfer(key[0], key[1], shifts_from(duties)) for key, duties in parts.items()]


def changes_between(study: Study, before: Plan, after: Plan) -> list[UnitChange]:
    """In the order of `before`. `study.region` must have the bases of both."""
    old_units, new_units = roster_of(study, before), roster_of(study, after)
    old = {unit.call_sign: unit for unit in old_units}
    if not any(unit.call_sign in old for unit in new_units):
        new_units = renamed(new_units, old_units, study.region)
    new = {unit.call_sign: unit for unit in new_units}

    def work(unit: Unit) -> tuple[object, int]:
        return unit.duties, type_index(study.unit_types, unit.type)

    return [
        UnitChange(name, old.get(name), new.get(name))
        for name in old | new
        if name not in old or name not in new or work(old[name]) != work(new[name])
    ]
