"""A small made-up service, and its files."""

import io
import zipfile

import numpy as np
import pandas as pd

from emscore.io.files import File
from emscore.io.log.importing import import_log
from emscore.io.log.opening import open_log
from emscore.io.settings import IncidentSettings

STAGES = ["received", "dispatched", "en_route", "on_scene", "left_scene", "at_hospital", "cleared"]
BASES = "id,name,lat,lon,units,capacity\n007,North,52.52,-1.9,2,3\n008,Süd,52.44,-1.9,1,3\n"


def incidents(count=120, seed=0, start="2024-05-09"):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame({"id": [f"{4100 + number:07}" for number in range(count)]})
    moment = pd.Timestamp(start) + pd.to_timedelta(np.cumsum(rng.integers(60, 12_000, count)), "s")
    for stage, longest_s in zip(STAGES, [31, 120, 90, 700, 1500, 900, 1500], strict=True):
        table[stage] = moment = moment + pd.to_timedelta(rng.integers(30, longest_s, count), "s")
    table["lat"], table["lon"] = rng.normal([[52.48], [-1.9]], 0.03, (2, count)).round(5)
    table["priority"], table["unit"] = (
        rng.integers(1, 4, count),
        rng.choice(["M1", "M2", "M3"], count),
    )
    return table


def csv_file(table, name="calls.csv", encoding="utf-8", **options):
    text = table if isinstance(table, str) else table.to_csv(index=False, **options)
    return File(name, text.encode(encoding))


def workbook(**sheets):
    data = io.BytesIO()
    with pd.ExcelWriter(data) as book:
        for name, table in sheets.items():
            table.to_excel(book, sheet_name=name, index=False)
    return File("book.xlsx", data.getvalue())


def zip_file(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, contents in members.items():
            archive.writestr(zipfile.ZipInfo(name), contents, zipfile.ZIP_DEFLATED, 1)
    return File("files.zip", data.getvalue())


def read_log(*files, crs=None, timezone=None, **settings):
    """Each file is a `File`, a table or CSV text."""
    files = [
        each if isinstance(each, File) else csv_file(each, f"{n}.csv")
        for n, each in enumerate(files, 1)
    ]
    chosen = IncidentSettings(files=[file.name for file in files], **settings)
    return import_log([open_log(file) for file in files], chosen, crs, timezone)


def write_study(folder, settings="", **files):
    """A study file that names the given calls, bases, hospitals, zones and matrix."""
    for role, table in files.items():
        (folder / f"{role}.csv").write_bytes(csv_file(table).data)
    lines = [
        "[places]",
        *(f'{role} = "{role}.csv"' for role in ("bases", "hospitals", "zones") if role in files),
    ]
    lines += ['[incidents]\nfiles = ["calls.csv"]'] * ("calls" in files)
    lines += ['[travel]\nmatrix = "matrix.csv"'] * ("matrix" in files)
    (folder / "study.toml").write_text("\n".join([settings, *lines]))
    return folder / "study.toml"
