"""Peak memory and seconds of the commands at the limits of what emscore takes. Linux only.

python -m benchmarks.limits [WORD...]    only the cases whose name has one of these words
"""

import json
import multiprocessing
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SIDE, CALLS, BASES = 100, 40_000, 40
STUDY = '[incidents]\nfiles = ["calls.csv"]\n[places]\nbases = "bases.csv"\n'
STUDIES = {
    "coordinates": STUDY + 'zones = "zones.csv"\n',
    "hexagons": STUDY + "h3_resolution = 8\n",
    "matrix": STUDY + 'zones = "zones.csv"\n[travel]\nmatrix = "matrix.csv"\n',
    "roads": STUDY + 'zones = "zones.csv"\n[travel]\nroads = "roads.geojson"\n',
    "no bases": '[incidents]\nfiles = ["calls.csv"]\n[places]\nzones = "zones.csv"\n',
}


def write_inputs(folder):
    # Imported here: a command's peak memory counts that of the process that starts it.
    import numpy as np
    import pandas as pd
    import xlsxwriter
    from scipy.spatial.distance import cdist

    def places(km, prefix):
        table = pd.DataFrame({"lat": 45 + km[:, 1] / 111.2, "lon": 5 + km[:, 0] / 78.6}).round(5)
        return table.rename(lambda row: f"{prefix}{row}").rename_axis("id")

    rng = np.random.default_rng(0)
    zones = 0.82 * (np.indices((SIDE, SIDE)).reshape(2, -1).T + 0.5)
    bases, scenes = (rng.uniform(0, 0.82 * SIDE, (count, 2)) for count in (BASES, CALLS))
    places(zones, "Z").assign(weight=1).to_csv(folder / "zones.csv")
    places(bases, "B").assign(units=2).to_csv(folder / "bases.csv")
    matrix = pd.DataFrame(1 + cdist(bases, zones), places(bases, "B").index)
    matrix.set_axis(places(zones, "Z").index, axis=1).round(1).to_csv(folder / "matrix.csv")
    grid = places(zones, "Z")[["lon", "lat"]].to_numpy().reshape(SIDE, SIDE, 2)
    streets = {
        "type": "MultiLineString",
        "coordinates": [*grid.tolist(), *grid.swapaxes(0, 1).tolist()],
    }
    (folder / "roads.geojson").write_text(json.dumps({"type": "Feature", "geometry": streets}))
    calls, minutes = places(scenes, ""), np.sort(rng.uniform(0, 90 * 1440, CALLS))
    drive_min = 2 + cdist(scenes, bases).min(axis=1)
    for stage, typical_min in {"received": 0, "on_scene": drive_min, "cleared": 40}.items():
        minutes = minutes + typical_min * rng.lognormal(0, 0.2, CALLS)
        calls[stage] = np.datetime64("2025-01-01") + (60 * minutes).astype("timedelta64[s]")
    calls.to_csv(folder / "calls.csv")
    for name, text in STUDIES.items():
        (folder / f"{name}.toml").write_text(text, encoding="utf-8")
    rows = calls.head(500).reset_index().astype(str)
    for cell in ("Z1048576", "XFD1048576"):
        with xlsxwriter.Workbook(folder / f"{cell}.xlsx") as book:
            sheet = book.add_worksheet()
            for number, row in enumerate([rows.columns, *rows.to_numpy()]):
                sheet.write_row(number, 0, row)
            sheet.write(cell, "x")


def run(folder, *arguments):
    """Gigabytes, seconds, and the refusal if there was one."""
    started = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, "-m", "emscore", *arguments],
        cwd=folder,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        said = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
    refusal = said.splitlines()[-1] if status else ""
    return usage.ru_maxrss / 1e6, time.perf_counter() - started, refusal


def cases(folder):
    for cell in ("Z1048576", "XFD1048576"):
        yield f"stray cell at {cell}", ["import", f"{cell}.xlsx"]
    for name in STUDIES:
        for command in (["simulate"], ["check"], ["solve", "--method", "mexclp"]):
            yield f"zones, {name}: {command[0]}", [*command, f"{name}.toml"]
    refusal = run(folder, "simulate", "sample", "--days", "10000000")[2]
    most = re.search(r"and ([\d,]+)", refusal)[1].replace(",", "")
    yield "119093 days: simulate", ["simulate", "sample", "--days", "119093"]
    for command, days in {
        "simulate sample": most,
        "simulate sample --out out.csv": most,
        "compare sample current current": int(most) // 2,
        "report sample --out out.html": most,
    }.items():
        yield f"most days ({days}): {command}", [*command.split(), "--days", str(days)]


def main(words):
    with tempfile.TemporaryDirectory() as name:
        writer = multiprocessing.Process(target=write_inputs, args=(Path(name),))
        writer.start()
        writer.join()
        run(name, "simulate", "sample")  # Compiles the simulator.
        for title, arguments in cases(name):
            if not words or any(word in title for word in words):
                gigabytes, seconds, refusal = run(name, *arguments)
                print(f"{title}: {gigabytes:.2f} GB, {seconds:.0f} s. {refusal}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
