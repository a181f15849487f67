"""Which column of a list of places holds its ids, and which a zone's weight."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from emscore.io.tables.headers import words
from emscore.io.tables.reading import Table
from emscore.io.tables.values import blanked, look_up, numbers, sample_of, whole_ids

OWN_NAMES = {
    "base": "base|station|site|post|facility",
    "hospital": "hospital|facility",
    "zone": "zone|post ?code|postal code|zip|zcta5?|plz|pcds?|pc4|tract|geo|cell",
    "district": "district|neighbou?rhood|nhood|ward|borough|area|region",
}
_SHORT_NAMES = "hosp|sta|stn|depot|wache|geoid|fips|[lm]soa|oa"
_NUMBER = "no|nr|num|number|nummer|numero|code|cd|ref"
_ROW_COUNTER = r"^(object ?id|o ?id|fid|ogc fid|index|row|unnamed 0|column 1)( 1)?$"
_NO_ID = r"\b(\w*phone|tel|fax|zip|post(al)? ?code|street|house|address|lot|shape)\b"

STATED_WEIGHT = "weight"
_CALLS = r"^(total |annual )?(demand|calls|call count|incidents)$"
_PEOPLE = (
    r"^(total )?pop(ulation)?( ?\d{4})?$",
    r"^((tot|total|est|resident|usual) ?)?(pop|popn|population)( ?(tot|total|est|estimate|count))?"
    r"( ?c?y)?( ?\d\d| ?\d{4})?$",
    # The total in the United States' census and its community survey.
    r"^(pop100|p00?10{2,3}1|p1 001 ?n|dp0010001|b0100[13] ?(001 ?e|e ?0*1))$",
    r"^((aantal|anzahl|total|all|usual|all usual) )*(einwohner(zahl)?|ewz|bevolkerung|inwoners"
    r"|inw|bevolking|residents|inhabitants|persons|people|habitant[es]*|poblacion|pobtot"
    r"|popolazione|abitanti|populacao|befolkning|ludnosc|all ages|tot p p|p\d\d pop)"
    r"( (gesamt|insgesamt|totaal|totale?))?( ?\d{4})?$",
)


class Mentions(NamedTuple):
    """What another of the study's files calls these places."""

    source: str
    ids: Sequence[str]
    lists_them: bool = False
    """Whether it should name every place, as a matrix does, and perhaps others too."""
    is_loose: bool = False
    """Whether the study can do without, as it can without the stations that a log names."""


def as_ids(table: Table, header: str) -> pd.Series:
    cells = whole_ids(table.cells[header])
    # One place may be called NA or None, but not most of them.
    return blank if ((blank := blanked(cells)) == "").mean() > 0.5 else cells


def working_ids(table: Table, spare: Sequence[str]) -> list[str]:
    """The columns that are filled and distinct, and hold no measurements."""
    return [
        header
        for header in spare
        if are_ids(table.cells[header].head(1000))
        and are_ids(ids := as_ids(table, header))
        and not sample_of(ids).str.fullmatch(r"-?\d+[.,]\d{2,}[1-9]\d*|.{60,}").any()
    ]


def are_ids(cells: pd.Series) -> bool:
    return bool(cells.is_unique and (cells != "").all())


def id_column(
    table: Table, role: str, spare: Sequence[str], name: str | None, mentions: Collection[Mentions]
) -> tuple[str | None, list[str]]:
    """The header, or None where the names or the order of the rows must serve; and warnings."""
    named = [each for each in named_as_ids(spare, role) if (as_ids(table, each) != "").any()]
    working = working_ids(table, spare)
    usual = next((each for each in named if are_ids(as_ids(table, each))), None)
    has_names = name is not None and are_ids(table.cells[name])
    doubt = ""
    if named and named[0] != usual:
        is_plain = re.search("|".join(_id_words(role)[:3]), words(named[0]))
        if words(named[0]) == "id" or (is_plain and usual is None):
            return named[0], []
        if as_ids(table, named[0]).nunique() > len(table.cells) / 2:
            doubt = f"{named[0]!r} has blanks or repeats"
    if usual is None and not has_names and table.headers[0] in working:
        usual, doubt = table.headers[0], doubt or "no column is headed id"
    if better := _better_known(table, usual, name, working, mentions):
        usual, doubt = better[0], f"{better[1]} uses them"
    if usual is None and doubt and not has_names:
        return named[0], []
    if not doubt:
        return usual, []
    return usual, [
        f"{table.name}: the ids were taken from {usual or name!r}, since {doubt}. If that is "
        f"wrong, choose the column on the Data page, or with {role}_id under [places]."
    ]


def named_as_ids(headers: Sequence[str], role: str) -> list[str]:
    """The most telling first. What a GIS numbers its rows by comes last."""
    found = [
        header
        for rank, pattern in enumerate(_id_words(role))
        for header in headers
        if re.search(pattern, words(header)) and (rank < 3 or not re.search(_NO_ID, words(header)))
    ]
    return sorted(dict.fromkeys(found), key=lambda each: bool(re.search(_ROW_COUNTER, words(each))))


def _id_words(role: str) -> list[str]:
    own = OWN_NAMES[role]
    plain = [r"^id$", rf"^({own}) ?(id|no|nr|num|number|code)$", rf"^({own})$"]
    if role == "district":  # Its id stands in for its name, and any text makes a better one.
        return [*plain, r"^(\w+ id|code)$"]
    return [
        *plain,
        rf"\b({own}|{_SHORT_NAMES})\w? ?\d* ?(id|{_NUMBER})$"
        rf"|^(geoid|zcta5? ?ce) ?\d*$|^({_NUMBER})$",
        r"^\w+ id$",
        rf" (id|{_NUMBER})$|nummer$",
    ]


def _better_known(
    table: Table,
    usual: str | None,
    name: str | None,
    working: Sequence[str],
    mentions: Collection[Mentions],
) -> tuple[str, str] | None:
    """A column that another file knows the places by, where none knows them by the usual one."""

    def share(header: str | None, mention: Mentions) -> float:
        if header is None:
            return 0.0
        ids = as_ids(table, header).tolist()
        found = look_up(ids, mention.ids) if mention.lists_them else look_up(mention.ids, ids)
        return float(np.mean(found >= 0))

    mentions = [each for each in mentions if len(each.ids)]
    known = {each.source: share(usual, each) for each in mentions}
    if any(not each.is_loose and known[each.source] == 1 for each in mentions):
        return None
    for mention in mentions:
        present = max(known[mention.source], share(name, mention))
        if present > 0.9 or (mention.is_loose and words(usual or "") == "id"):
            continue
        # Any small numbers are found among 1, 2, 3 and so on, but a GIS does key matrices by them.
        rivals = [each for each in working if mention.lists_them or not _counts_rows(table, each)]
        shares = {header: share(header, mention) for header in rivals}
        if shares and max(shares.values()) >= max(0.6, present + 0.25):
            return max(shares, key=shares.__getitem__), mention.source
    return None


def _counts_rows(table: Table, header: str) -> bool:
    values = numbers(table.cells[header])
    in_order = values[0] in (0, 1) and (np.diff(values) == 1).all()
    return bool(in_order or re.search(_ROW_COUNTER, words(header)))


def named_as_weights(headers: Sequence[str]) -> list[str]:
    """The most telling first."""
    patterns = (f"^{STATED_WEIGHT}$", _CALLS, *_PEOPLE)
    found = (each for pattern in patterns for each in headers if re.search(pattern, words(each)))
    return list(dict.fromkeys(found))


def counts_calls(header: str) -> bool:
    return bool(re.search(_CALLS, words(header)))


def possible_weights(table: Table, spare: Sequence[str]) -> list[str]:
    """The columns of numbers of 0 or more, other than ids."""
    ids = named_as_ids(spare, "zone")
    return [
        header
        for header in spare
        if header not in ids and not re.search(f"{_ROW_COUNTER}|{_NO_ID}", words(header))
        if len(sample := sample_of(table.cells[header]))
        if (numbers(sample, table.decimal_mark) >= 0).all()
    ]
