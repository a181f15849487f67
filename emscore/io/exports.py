"""Files that emscore writes."""

import io
import json
import math
import os
import zipfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter

from emscore.io.log.importing import ImportedLog
from emscore.io.tables.columns import STAGES
from emscore.io.times.timeline import iso_8601, local_clock, time_zone
from emscore.model.errors import InputError
from emscore.model.region import Geometry

_WIDEST_COLUMN_PX = 420


def csv_bytes(table: pd.DataFrame) -> bytes:
    """CSV in which no text is a formula: a spreadsheet shows '=A1 as the text =A1."""
    safe = table.copy()
    for name, column in table.items():
        if not pd.api.types.is_numeric_dtype(column):
            safe[name] = _defused(column)
    headers = _defused(table.columns.to_series()).tolist()
    return str(safe.to_csv(index=False, header=headers, lineterminator="\n")).encode()


def _defused(cells: pd.Series) -> pd.Series:
    text = cells.astype("str").fillna("")
    risky = text.str.match(r"[-=+@\t\r]") & ~text.str.fullmatch(r"[-+]?\d+(\.\d+)?")
    return text.mask(risky, "'" + text)


def xlsx_bytes(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    """A sheet for each table. Text is written as text, never as a formula or a link."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        for title, table in sheets.items():
            sheet = book.add_worksheet(title)
            for place, (header, column) in enumerate(table.items()):
                sheet.write_string(0, place, str(header), bold)
                for row, value in enumerate(column.tolist(), 1):
                    if isinstance(value, str):
                        sheet.write_string(row, place, value)
                    elif pd.notna(value) and math.isfinite(value):
                        sheet.write_number(row, place, value)
            sheet.freeze_panes(1, 0)
            sheet.autofit(_WIDEST_COLUMN_PX)
    return file.getvalue()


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


def write_file(path: str | Path, data: bytes) -> None:
    """Write whole or not at all, so that a failure leaves an older file as it was."""
    target = Path(path).resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(data)  # A pipe or a device cannot be replaced.
            return
        try:
            with draft.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())  # Or a power cut could keep the name and lose the data.
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. "
            "Check that the folder exists and that no other program has the file open."
        ) from error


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
