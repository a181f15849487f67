"""Take out of a note whatever it quotes from the log, before the note goes into the report.

Notes are written for the planner, and give examples. No list of their sentences could stay whole,
so a word is kept only if it is known to be safe: emscore's own, or the name of a place or a unit.
"""

import calendar
import re
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from emscore.model.study import Study
from emscore.report.disclosure import FEWEST_CALLS, without_small_counts

GAP = "[…]"
_SHORT_CODE = 2  # A priority such as A1 tells of nobody.
_MONTHS = [*calendar.month_name[1:], *calendar.month_abbr[1:]]
_MONTH = f"(?:{'|'.join(_MONTHS)})"
_TIME = r"\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d)?"
_DATE = r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}"
_DATE += rf"|\d\d? {_MONTH}\b(?: \d{{4}})?|{_MONTH} \d\d?\b(?:, \d{{4}})?"
_QUOTED = r"""(?<!\w)(?:'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|“[^”]*”)(?!\w)"""
_POINTS_TO_A_CALL = "|".join(
    [
        r"(?:(?<=\b[Rr]ow )|(?<=\b[Rr]ows )|(?<=\b[Ll]ine )|(?<=\b[Ll]ines ))"
        r"\d+(?:(?:, ?| and | to )\d+)*",
        rf"\b(?:{_DATE})(?:(?:T|,? | at ){_TIME})?",
        rf"(?<![\d:])(?!\d\d?:[03]0(?!:\d)){_TIME}",  # Shifts start on the hour or the half.
        r"-?\b\d+\.\d{3,}",  # Degrees.
        r"(?<!EPSG:)\b\d{5,}(?:\.\d+)?\b",  # Metres on a grid, or an id. A count has commas.
    ]
)
_GAPS = re.compile(rf"{re.escape(GAP)}(?:[\s,./-]*{re.escape(GAP)})+")


def redacted(study: Study, notes: Iterable[str]) -> list[str]:
    names = set(filter(None, _public_names(study)))
    any_name = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    parts = re.compile(
        rf"(?P<quoted>{_QUOTED})|(?P<call>{_POINTS_TO_A_CALL})|(?<!\w)(?:{any_name})(?!\w)"
        r"|(?P<word>\w*[^\W\d]\w*)"
    )

    def shown(part: re.Match[str]) -> str:
        is_hidden = (
            part["call"]
            or (part["quoted"] and part[0][1:-1] not in names and len(part[0][1:-1]) > _SHORT_CODE)
            or (part["word"] and part[0].lower().removesuffix("s") not in _own_words())
        )
        return GAP if is_hidden else part[0]

    cleaned = (without_small_counts(_GAPS.sub(GAP, parts.sub(shown, note))) for note in notes)
    return list(dict.fromkeys(cleaned))


def _public_names(study: Study) -> Iterator[str]:
    """Those that the rest of the report may show too."""
    region = study.region
    yield study.current.name
    for base in region.bases:
        yield from (base.id, base.name)
    yield from (each.name for each in region.hospitals)
    yield from (each.name for each in region.districts)
    yield from (each.name for each in study.unit_types)
    yield from (each.label for each in study.standards)
    yield from (unit.call_sign for unit in study.current.plan.roster)
    if study.log is not None and study.log.jobs is not None:
        jobs = study.log.jobs["call_sign"].value_counts()
        yield from jobs.index[jobs >= FEWEST_CALLS]


@cache
def _own_words() -> frozenset[str]:
    """Every word in emscore's source, which holds every sentence that it can write."""
    sources = (path.read_text("utf-8") for path in Path(__file__).parents[1].rglob("*.py"))
    text = " ".join([*sources, *_MONTHS, *calendar.day_name, *calendar.day_abbr]).lower()
    return frozenset(word.removesuffix("s") for word in set(re.findall(r"\w+", text)))
