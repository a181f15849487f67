"""Numbers, yes-or-no answers and ids in text cells."""

import re
import unicodedata
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from emscore.io.tables.reading import Table
from emscore.model.arrays import Floats, Ints
from emscore.model.errors import InputError

# "Not applicable", "not recorded" and "not reporting".
_NEMSIS_BLANKS = (7701001, 7701003, 7701005)
_BLANKS = ["", "-", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "\\n"]
_BLANKS += ["--", "?", "(blank)", "(null)", "<null>", "<na>", "#value!", "#ref!", "unknown"]
_BLANKS += ["#div/0!", "#name?", "#num!", "#null!", "#nv", "#n/b", "#n/d"]
_BLANKS += ["not applicable", "not recorded", "not reporting", "not available"]
_BLANKS += [str(code) for code in _NEMSIS_BLANKS]
_ANSWERS = {
    **dict.fromkeys(["1", "1.0", "true", "t", "yes", "y", "ja", "oui", "wahr"], 1.0),
    **dict.fromkeys(["0", "0.0", "false", "f", "no", "n", "nee", "nein", "non", "falsch"], 0.0),
}


def blanked(cells: pd.Series) -> pd.Series:
    """The cells, with every way of writing 'no value' made empty."""
    worded = cells.str.lower().isin(_BLANKS[1:])
    return cells.mask(worded, "") if worded.any() else cells


def undefused(text: str) -> str:
    """Without the apostrophe that our own CSVs put before a name such as =A."""
    return re.sub(r"^'(?=[-=+@])", "", text)


def sample_of(cells: pd.Series, size: int = 300) -> pd.Series:
    """Filled cells from all through a column, by which to judge it."""
    sample = blanked(cells.iloc[:: max(1, len(cells) // (10 * size))])
    if (sample == "").all():
        sample = blanked(cells)
    sample = sample[sample != ""]
    return sample.iloc[:: max(1, len(sample) // size)]


def numbers(cells: pd.Series, decimal_mark: str | None = None) -> Floats:
    """The cells as numbers, NaN where they hold none.

    `decimal_mark` settles 1,234 and 1.234. Without it, a lone comma or point is the decimal mark.
    """
    marks = decimal_mark or ".,"
    plain = cells.str.fullmatch(rf"-?[0-9]+([{marks}][0-9]+)?").to_numpy()
    values = np.full(len(cells), np.nan)
    values[plain] = _floats(cells[plain].str.replace(",", "."))
    if (other := ~plain & (cells != "").to_numpy()).any():
        text = _plain_numbers(cells[other], decimal_mark)
        valid = text.str.fullmatch(r"-?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
        values[other] = _floats(text.where(valid))
    return np.where(np.isfinite(values) & ~np.isin(values, _NEMSIS_BLANKS), values, np.nan)


def _floats(text: pd.Series) -> Floats:
    return np.array(pa.array(text, pa.large_string()).cast(pa.float64()), dtype=float)


def _plain_numbers(text: pd.Series, decimal_mark: str | None) -> pd.Series:
    if not text.str.isascii().all():
        text = text.str.normalize("NFKC").str.replace("[\u2212\u2013]", "-", regex=True)
    text = text.str.replace("^\\+|[ '\u2019]", "", regex=True)
    # Accountants' negatives: (1.5) and 1.5-.
    text = text.str.replace(r"^\(([\d.,]+)\)$|^([\d.,]+)-$", r"-\1\2", regex=True)
    for separator in ".,":
        groups = "+" if decimal_mark not in (None, separator) else "{2,}"
        thousands = text.str.fullmatch(rf"-?[1-9]\d{{0,2}}([{separator}]\d{{3}}){groups}")
        text = text.mask(thousands, text.str.replace(separator, ""))
    comma_is_decimal = text.str.fullmatch(r"-?(\d*|\d{1,3}(\.\d{3})+),\d+([eE][-+]?\d+)?")
    text = text.mask(comma_is_decimal, text.str.replace(".", "").str.replace(",", "."))
    grouped = text.str.fullmatch(r"-?\d{1,3}(,\d{3})+(\.\d+)?")
    return text.mask(grouped, text.str.replace(",", ""))


def minutes(cells: pd.Series, decimal_mark: str | None = None) -> Floats:
    """Numbers of minutes, and also durations written as hours:minutes:seconds."""
    values = numbers(cells, decimal_mark)
    if (clock := cells.str.fullmatch(r"[0-9]{1,3}:[0-5][0-9]:[0-5][0-9]").to_numpy()).any():
        values[clock] = pd.to_timedelta(cells[clock]).dt.total_seconds() / 60
    return values


def answers(cells: pd.Series) -> Floats:
    """1 for yes, 0 for no, NaN for anything else."""
    parsed: Floats = cells.str.lower().map(_ANSWERS).to_numpy(dtype=float, na_value=np.nan)
    return parsed


def refuse_unclear_commas(table: Table, header: str) -> None:
    cells = table.cells[header]
    if table.decimal_mark is None and len(
        unclear := cells[cells.str.fullmatch(r"[1-9]\d{0,2},\d{3}")]
    ):
        raise InputError(
            f"{table.name}, row {unclear.index[0]}, column {header!r}: the comma in "
            f"{unclear.iloc[0]!r} could mark decimals or thousands. Save the numbers with a "
            "decimal point, and without thousands separators."
        )


def amounts(table: Table, header: str, *, whole: bool = False) -> Floats:
    """A column of numbers of 0 or more, NaN where blank. Anything else is an error."""
    refuse_unclear_commas(table, header)
    cells = blanked(table.cells[header])
    values = numbers(cells, table.decimal_mark)
    valid = (values >= 0) & (values < 1e12) & ((values % 1 == 0) | (not whole))
    if (wrong := ~valid & (cells != "").to_numpy()).any():
        raise InputError(
            f"{table.name}, row {cells.index[wrong][0]}, column {header!r}: "
            f"{cells[wrong].iloc[0]!r} is not a {'whole ' * whole}number of 0 or more. Correct it."
        )
    return values


def whole_ids(cells: pd.Series) -> pd.Series:
    """Ids without the decimals that a GIS gives a whole number: 1171314.000000 is 1171314.

    Among real decimals, such as the census tract 101.10, the tract 102.00 stays as written.
    """
    is_whole = cells.str.fullmatch(r"(0|[1-9]\d*)[.,]0+")
    if not is_whole.any():
        return cells
    if (cells.str.fullmatch(r"\d+[.,]\d+") & ~is_whole).any():
        is_whole &= cells.str.endswith("0000")
    return cells.mask(is_whole, cells.str.replace(r"[.,]0+$", "", regex=True))


def in_one_spelling(names: pd.Series) -> tuple[pd.Series, list[list[str]]]:
    """Names that differ only in case, accents or punctuation, each in its commonest spelling.

    With the spellings of each name that had several, the commonest first.
    """
    spellings: dict[str, list[str]] = {}
    for name in names.value_counts(sort=False).sort_values(ascending=False, kind="stable").index:
        plain = re.sub("[\u0300-\u036f'\u2019]", "", unicodedata.normalize("NFKD", name))
        plain = re.sub(r"(?<=[^\W\d])[-_./,]+|[-_./,]+(?=[^\W\d])", " ", plain)
        spellings.setdefault(plain_code(plain), []).append(name)
    several = [each for each in spellings.values() if len(each) > 1]
    return names.replace({name: each[0] for each in several for name in each[1:]}), several


def look_up(wanted: Sequence[str] | pd.Series, ids: Sequence[str]) -> Ints:
    """Each wanted id's position in `ids`, or -1.

    A spreadsheet turns 0042 into 42 and 7 into 7.0, so an id with no exact match takes the one
    id, if there is just one, that differs from it in such a way or in case.
    """
    return _look_up(wanted, ids, lambda code: [plain_code(code)])


def look_up_postcodes(wanted: pd.Series, ids: Sequence[str]) -> Ints:
    """`look_up` for zones, where a postcode also takes the area that it lies in."""
    return _look_up(wanted, ids, _postcode_and_areas)


def _look_up(
    wanted: Sequence[str] | pd.Series, ids: Sequence[str], forms: Callable[[str], list[str]]
) -> Ints:
    codes, distinct = pd.factorize(pd.Series(wanted, dtype="str"))
    exact = {name: index for index, name in enumerate(ids)}
    found = np.array([exact.get(name, -1) for name in distinct], dtype=np.int64)
    if missed := [index for index in np.flatnonzero(found < 0) if distinct[index]]:
        loose: dict[str, int] = {}
        for index, name in enumerate(ids):
            form = forms(name)[0]
            loose[form] = -1 if form in loose else index
        for miss in missed:
            found[miss] = next((loose[each] for each in forms(distinct[miss]) if each in loose), -1)
    positions: Ints = found[codes]
    return positions


def _postcode_and_areas(code: str) -> list[str]:
    """The code without its spaces, then the ever larger areas that hold it."""
    code = "".join(code.split()).casefold()
    areas = []
    if british := re.fullmatch(r"([a-z]{1,2}\d[a-z\d]?)(\d)[a-z]{2}", code):
        areas = [british[1]]
    elif other := re.fullmatch(r"(\d{5})-\d{4}|(\d{4})[a-z]{2}|([a-z]\d[a-z])\d[a-z]\d", code):
        areas = [area for area in other.groups() if area]
    return [plain_code(each) for each in (code, *areas)]


def plain_code(code: str) -> str:
    """A code as it compares: without case, leading zeros or a spreadsheet's '.0'."""
    code = " ".join(code.split()).casefold()
    if re.fullmatch(r"\d(\.\d+)?e\+\d\d?", code):  # As R writes 100000.
        code = f"{float(code):f}"
    number = re.fullmatch(r"0*(\d+?)(?:\.0*|,0+|(\.\d*?[1-9])0*)?", code)
    return number[1] + (number[2] or "") if number else code
