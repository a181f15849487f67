"""Importing a log beside pandas, which is told its format: time on one core, and peak memory.

Each measurement is a process of its own, so that its peak memory is its own.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

STAGES = ["received", "dispatched", "en_route", "on_scene", "left_scene", "at_hospital", "cleared"]
FORMATS = {"ISO": "%Y-%m-%d %H:%M:%S", "month first": "%m/%d/%Y %I:%M:%S %p"}
SIZES, REPEATS = (100_000, 1_000_000), 3


def make_log(rows):
    """A year of calls. One row in ten is a second unit, and one in ten never arrives."""
    rng = np.random.default_rng(0)
    incident = np.cumsum(rng.random(rows) > 0.1)

    def by_incident(values):
        return values[incident]

    log = pd.DataFrame({"incident": pd.Series(incident).astype("str").str.zfill(8)})
    log["priority"] = by_incident(rng.integers(1, 4, rows + 1))
    for axis, centre in (("lat", 52.48), ("lon", -1.9)):
        log[axis] = by_incident(rng.normal(centre, 0.05, rows + 1).round(6))
    log["unit"] = "M" + pd.Series(np.arange(rows) % 200).astype("str")
    second = by_incident(np.sort(rng.integers(0, 365 * 86_400, rows + 1)))
    cancelled, stays = rng.random(rows) < 0.1, rng.random(rows) < 0.3
    absent = {"on_scene": cancelled} | dict.fromkeys(STAGES[4:6], cancelled | stays)
    for stage, longest_s in zip(STAGES, [1, 120, 90, 700, 1500, 900, 1500], strict=True):
        second = second + rng.integers(0, longest_s, rows)
        moment = pd.Series(np.datetime64("2024-01-01T00:00:00") + second)
        log[stage] = moment.mask(absent.get(stage, np.zeros(rows, dtype=bool)))
    return log


def with_pandas(path, spelling):
    def work():
        log = pd.read_csv(path)
        for stage in STAGES:
            log[stage] = pd.to_datetime(log[stage], format=FORMATS[spelling])
        return log

    def outcome(log):
        wait_min = (log["on_scene"] - log["received"]).dt.total_seconds() / 60
        return wait_min.groupby(log["incident"]).min()

    return work, outcome


def with_emscore(path, spelling):
    from emscore.io.files import File
    from emscore.io.log.importing import import_log
    from emscore.io.log.opening import open_log
    from emscore.io.settings import IncidentSettings

    def work():
        return import_log([open_log(File.at(path))], IncidentSettings(files=[path]))

    return work, lambda log: log.incidents["response_min"]


def measure(reader, path, spelling):
    work, outcome = {"pandas": with_pandas, "emscore": with_emscore}[reader](path, spelling)
    before_mb, start = peak_mb(), time.process_time()
    result = work()
    figures = {"seconds": time.process_time() - start, "peak_mb": peak_mb(), "before_mb": before_mb}
    response_min = outcome(result)
    print(json.dumps({**figures, "answer": [len(response_min), response_min.mean()]}))


def peak_mb():
    # On Linux, getrusage reports the parent's peak if that is the higher.
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def best_runs(path, spelling):
    """Of pandas and of emscore, taking turns so that both meet the same load."""

    def run(reader):
        command = [sys.executable, "-m", "benchmarks.importing", reader, str(path), spelling]
        return json.loads(subprocess.check_output(command))

    turns = [(run("pandas"), run("emscore")) for _ in range(REPEATS)]
    return [min(runs, key=lambda each: each["seconds"]) for runs in zip(*turns, strict=True)]


def main():
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    for spelling, date_format in FORMATS.items():
        runs = []
        for rows in SIZES:
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder) / "calls.csv"
                make_log(rows).to_csv(path, index=False, date_format=date_format)
                peer, ours = best_runs(path, spelling)
            np.testing.assert_allclose(ours["answer"], peer["answer"], rtol=1e-9)
            runs.append(ours)
            print(
                f"{spelling}, {rows:,} rows: emscore {ours['seconds']:.2f} s, pandas "
                f"{peer['seconds']:.2f} s, {ours['seconds'] / peer['seconds']:.2f} times; peak "
                f"memory {ours['peak_mb']:,.0f} MB (pandas {peer['peak_mb']:,.0f} MB)"
            )
        small, large = ((run["seconds"], run["peak_mb"] - run["before_mb"]) for run in runs)
        print(
            f"  {SIZES[1] // SIZES[0]} times the rows take {large[0] / small[0]:.1f} times the "
            f"time and {large[1] / small[1]:.1f} times the memory"
        )


if __name__ == "__main__":
    measure(*sys.argv[1:]) if sys.argv[1:] else main()
