"""What the files that emscore writes hold. `outputs` puts them on disk."""

import codecs
import io
import json
import math
import zipfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter

from emscore.io.log.fields import STAGES
from emscore.io.log.importing import ImportedLog
from emscore.io.outputs import format_of
from emscore.io.times.timeline import iso_8601, local_clock, time_zone
from emscore.model.limits import check_limit
from emscore.model.region import Geometry

TABLE_FORMATS = (".csv", ".xlsx", ".tsv", ".json")
_WIDEST_COLUMN, _MOST_SHEET_ROWS, _MOST_CELLS_IN_MEMORY = 60, 1_048_575, 500_000
_ROWS_AT_ONCE = 50_000


def table_bytes(table: pd.DataFrame, name: str | Path, title: str) -> bytes:
    """In the format that the file's name asks for. `title` names a workbook's sheet."""
    match format_of(name, TABLE_FORMATS):
        case ".xlsx":
            return xlsx_bytes({title: table})
        case ".json":
            text = table.to_json(
                orient="records", date_format="iso", date_unit="s", double_precision=15
            )
            return f"{text}\n".encode()
        case ".tsv":
            return csv_bytes(table, "\t")
    return csv_bytes(table)


def csv_bytes(table: pd.DataFrame, separator: str = ",") -> bytes:
    """CSV in which no text is a formula: a spreadsheet shows '=A1 as the text =A1."""
    headers, file, is_ascii = _defused(table.columns.to_series()).tolist(), io.BytesIO(), True
    for start in range(0, max(len(table), 1), _ROWS_AT_ONCE):
        rows = table.iloc[start : start + _ROWS_AT_ONCE].copy()
        for name, column in rows.items():
            if pd.api.types.is_datetime64_any_dtype(column):
                rows[name] = column.map(pd.Timestamp.isoformat, na_action="ignore")
            elif not pd.api.types.is_numeric_dtype(column):
                rows[name] = _defused(column)
        header = False if start else headers
        text = rows.to_csv(index=False, header=header, sep=separator, lineterminator="\n")
        # Excel takes a file without the mark for a code page. Plain ASCII reads the same in all.
        if is_ascii and not (is_ascii := text.isascii()):
            file = io.BytesIO(codecs.BOM_UTF8 + file.getvalue())
            file.seek(0, io.SEEK_END)
        file.write(text.encode())
    return file.getvalue()


def _defused(cells: pd.Series) -> pd.Series:
    text = cells.astype("str").fillna("")
    risky = text.str.match(r"[-=+@\t\r]") & ~text.str.fullmatch(r"[-+]?\d+(\.\d+)?")
    return text.mask(risky, "'" + text)


def xlsx_bytes(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    """A sheet for each table. Text is written as text, never as a formula or a link."""
    longest = max(map(len, sheets.values()), default=0)
    check_limit("The sheet", longest, _MOST_SHEET_ROWS, "rows", "Write it as CSV instead")
    is_small = sum(table.size for table in sheets.values()) <= _MOST_CELLS_IN_MEMORY
    options = {"in_memory" if is_small else "constant_memory": True, "remove_timezone": True}
    file = io.BytesIO()
    with xlsxwriter.Workbook(
        file, options | {"default_date_format": "yyyy-mm-dd hh:mm:ss"}
    ) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        for title, table in sheets.items():
            sheet = book.add_worksheet(title)
            sheet.freeze_panes(1, 0)
            for place, (header, column) in enumerate(table.head(1000).items()):
                sheet.set_column(place, place, _width([header, *column]))
                sheet.write_string(0, place, str(header), bold)
            for row, values in enumerate(table.itertuples(index=False, name=None), 1):
                for place, value in enumerate(values):
                    _write_cell(sheet, row, place, value)
    return file.getvalue()


def _width(values: Iterable[object]) -> int:
    texts = (f"{value:.9g}" if isinstance(value, float) else str(value) for value in values)
    return min(max(map(len, texts)) + 2, _WIDEST_COLUMN)


def _write_cell(sheet: Any, row: int, place: int, value: Any) -> None:
    if isinstance(value, str):
        sheet.write_string(row, place, value)
    elif isinstance(value, pd.Timestamp):
        sheet.write_datetime(row, place, value.to_pydatetime())
    elif pd.notna(value) and math.isfinite(value):
        sheet.write_number(row, place, float(value))


def geojson_bytes(features: Iterable[tuple[Geometry | None, Mapping[str, Any]]]) -> bytes:
    """Each feature is its geometry, or None for a place with no position, and its properties."""
    collection = {
        "type": "FeatureCollection",
        "features": [
            {"type": "Feature", "geometry": geometry, "properties": properties}
            for geometry, properties in features
        ],
    }
    return (json.dumps(collection, ensure_ascii=False, allow_nan=False) + "\n").encode()


def zip_bytes(files: Mapping[str, bytes]) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return file.getvalue()


def clean_log(log: ImportedLog) -> pd.DataFrame:
    """One row per incident, in a layout that imports again with no options."""
    incidents, zone = log.incidents, time_zone(log.timezone)
    table = incidents[["id", "received", "lat", "lon", "priority", "response_min"]].copy()
    ahead_s = (incidents["clock"] - incidents["received"]).to_numpy()
    for stage in STAGES:
        if incidents[stage].notna().any():
            moment_s = incidents[stage].to_numpy()
            clock_s = local_clock(moment_s, zone) if zone else moment_s + ahead_s
            table[stage] = iso_8601(moment_s, clock_s, with_offset=zone is not None).to_numpy()
    for field in ("zone", "unit", "station", "hospital"):
        if (incidents[field] != "").any():
            table[field] = incidents[field]
    for field in ("scene_min", "transported", "handover_min"):
        if incidents[field].notna().any():
            table[field] = incidents[field].astype("Int64" if field == "transported" else float)
    return table.round({"lat": 7, "lon": 7, "response_min": 6})
