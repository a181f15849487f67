"""How near the roster inferred from a log comes to the true one, on the reference data."""

import re
import sys
import time
import tomllib
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from emscore.assembly.study import Sources, assemble
from emscore.io.files import File
from emscore.io.settings import StudySettings
from emscore.model.arrays import DAY_MIN, WEEK_MIN
from emscore.model.unit import WEEKDAYS, Shift, Unit

DATA = Path(__file__).parents[2] / "shared" / "data"
SERVICES = ("plain", "breaks", "stretched")


class Accuracy(NamedTuple):
    at_true_base: float
    """The share of the true units."""
    misplaced: float
    """Unit-hours that are missing or surplus, by call sign, base and minute, over the true total.

    An hour at the wrong base is both, and counts twice.
    """
    total_hours: float
    """Over the true total, less 1."""


def minutes_at_bases(units):
    minutes = {}
    for unit in units:
        for duty in unit.duties:
            on = minutes.setdefault((unit.call_sign, duty.base), np.zeros(WEEK_MIN, dtype=bool))
            on[duty.start_min : duty.end_min] = True
    return minutes


def accuracy(found, true):
    bases = {unit.call_sign: set(unit.bases) for unit in found}
    ours, theirs = minutes_at_bases(found), minutes_at_bases(true)
    wrong = sum(np.sum(ours.get(key, False) ^ theirs.get(key, False)) for key in ours | theirs)
    hours = sum(unit.hours for unit in true)
    return Accuracy(
        float(np.mean([bases.get(unit.call_sign) == set(unit.bases) for unit in true])),
        float(wrong / 60 / hours),
        sum(unit.hours for unit in found) / hours - 1,
    )


def true_roster(path):
    def minute(text):
        return 60 * int(text[:2]) + int(text[3:])

    def days(text):
        listed = [WEEKDAYS.index(day) for day in re.findall("|".join(WEEKDAYS), text)]
        return tuple(range(listed[0], listed[1] + 1) if "-" in text else listed or range(7))

    def shift(row):
        length_min = (minute(row.end) - minute(row.start)) % DAY_MIN or DAY_MIN
        return Shift(row.base, days(row.days), minute(row.start), length_min)

    table = pd.read_csv(path, dtype=str).groupby("unit")
    return [Unit(name, tuple(map(shift, rows.itertuples()))) for name, rows in table]


def from_the_log_alone(path):
    """The study without the fit of speeds that follows."""
    values = tomllib.loads(path.read_text()) | {"calibration": {"fit": False}}
    settings = StudySettings(**values)
    sources = Sources(settings, {name: File.at(path.parent / name) for name in settings.file_names})
    return assemble(sources, sources.import_log()).study


def service_accuracy(folder):
    found = from_the_log_alone(folder / "study.toml").current.plan.roster
    return accuracy(found, true_roster(folder / "true-roster.csv"))


def engines_at_own_station(study):
    """Of those whose station is listed. Engine E14 belongs to Fire Station #14."""
    numbered = [(re.search(r"#(\d+)", base.name), base.id) for base in study.region.bases]
    own = {f"E{int(number[1]):02}": base for number, base in numbered if number}
    listed = [unit for unit in study.current.plan.roster if unit.call_sign in own]
    return sum(unit.bases == (own[unit.call_sign],) for unit in listed), len(listed)


def main(data):
    def show(name, found, took=""):
        print(
            f"{name:10} {found[0]:6.1%} at their true base, {found[1]:5.1%} of unit-hours "
            f"misplaced, total hours {found[2]:+.1%}{took}"
        )

    results = []
    for name in SERVICES:
        started = time.perf_counter()
        results.append(service_accuracy(data / "services" / name))
        show(name, results[-1], f" ({time.perf_counter() - started:.1f} s from the files)")
    show("On average", np.mean(results, axis=0))
    study = from_the_log_alone(data / "san-francisco" / "engines.toml")
    right, listed = engines_at_own_station(study)
    plan = study.current.plan
    print(
        f"San Francisco: {right} of {listed} engines at their own station, "
        f"{plan.mean_units:.1f} of {len(plan.roster)} on duty on average"
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else DATA)
