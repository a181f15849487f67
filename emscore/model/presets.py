"""Response standards in wide use, as a starting point for a study's own."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from emscore.model.standard import Standard
from emscore.model.unit_types import ANY_TYPE, UnitType

_ADVANCED = "Advanced"
_ADVANCED_WORDS = re.compile(r"advanced|paramedic|\b(als|medic|micu)\b")


@dataclass(frozen=True)
class Preset:
    standards: tuple[Standard, ...]
    note: str
    """What its clock measures, and what else to mind."""
    by_code: Mapping[str, Standard] = field(default_factory=dict)
    """For a log that has these codes, in the place of `standards`. The strictest comes last."""

    def for_codes(self, priorities: Mapping[str, int]) -> "Preset":
        """With each code's standard on the priority that the code has in this log."""
        found = {
            number: replace(standard, priority=number)
            for wanted, standard in self.by_code.items()
            for code, number in priorities.items()
            if re.match(rf"{wanted}\b", code.upper().replace("A ", "A"))
        }
        standards = tuple(found[number] for number in sorted(found))
        return replace(self, standards=standards or self.standards)

    def for_priorities(self, priorities: Collection[int]) -> "Preset":
        """Fitted to a log with these priorities, with a word on whatever does not match."""
        named = {each.priority for each in self.standards}
        if None in named or not priorities:
            return self
        kept = tuple(each for each in self.standards if each.priority in priorities)
        notes = [self.note]
        if len(priorities) == 1 and kept:
            notes.append("The log has a single priority, so every call is held to its standard.")
        if absent := sorted(filter(None, named.difference(priorities))):
            notes.append(f"Left out, because the log has no such calls: {_listed(absent)}.")
        if unjudged := sorted(set(priorities) - named):
            notes.append(f"No standard here judges {_listed(unjudged)}: add rows to count them.")
        return replace(self, standards=kept, note=" ".join(notes))

    def for_types(self, types: Sequence[UnitType]) -> "Preset":
        """With the study's own name for an advanced ambulance, if a standard stops at one."""
        if all(each.stops_at != _ADVANCED for each in self.standards):
            return self
        ambulances = [each for each in types if each.transports]
        named = (each.name for each in ambulances if any(map(_ADVANCED_WORDS.search, each.words)))
        stop = next(named, None) if len(ambulances) > 1 else None
        note = f"The type {stop}" if stop else "Every ambulance"
        note += " is taken for advanced life support."
        if len(ambulances) == len(types):
            note += " The study has no first responders: list them under Ways of working."
        standards = tuple(
            replace(each, stops_at=stop) if each.stops_at == _ADVANCED else each
            for each in self.standards
        )
        return Preset(standards, f"{self.note} {note}")


def _listed(priorities: list[int]) -> str:
    *others, last = map(str, priorities)
    return f"priorities {', '.join(others)} and {last}" if others else f"priority {last}"


PRESETS = {
    "90% within 8:59": Preset(
        (Standard(minutes=8 + 59 / 60),),
        "For all calls, from the moment the call is received. Contracts differ: some start the "
        "clock at dispatch, and some cover the most urgent calls only.",
    ),
    "NFPA 1710 travel times": Preset(
        (
            Standard(minutes=4, clock="en_route", stops_at=ANY_TYPE),
            Standard(minutes=8, clock="en_route", stops_at=_ADVANCED),
        ),
        "Travel only, from the moment the unit is en route: 4 minutes for the first unit of any "
        "type, and 8 for advanced life support. A call is on time if it meets both.",
    ),
    "England's categories 1 to 4": Preset(
        (
            Standard(priority=1, minutes=7, statistic="mean"),
            Standard(priority=1, minutes=15),
            Standard(priority=2, minutes=18, statistic="mean"),
            Standard(priority=2, minutes=40),
            Standard(priority=3, minutes=120),
            Standard(priority=4, minutes=180),
        ),
        "Priority 1 stands for category 1, and so on; a 90th percentile is written as 90% within "
        "the minutes. The clock here starts when the call is received. The official one allows "
        "some time for triage first, so these are a little stricter.",
    ),
    "The Netherlands: 95% within 15 minutes": Preset(
        (Standard(priority=1, minutes=15, share=0.95),),
        "From the moment the call is received: 15 minutes for A1, and for A0, which is more urgent "
        "still; 30 minutes for A2. B and C rides have no such standard. In a log without these "
        "codes, priority 1 stands for A1.",
        by_code={
            "A2": Standard(minutes=30, share=0.95),
            "A1": Standard(minutes=15, share=0.95),
            "A0": Standard(minutes=15, share=0.95),
        },
    ),
}
