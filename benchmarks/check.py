"""The model check's grades, and the signs found, on services whose true workings are known."""

import sys
import tempfile
from pathlib import Path

import numpy as np

import emscore
from benchmarks.roster import DATA, SERVICES
from emscore.analysis.check import check_model
from emscore.assembly.signs import signs_of
from tests import made_up
from tests.check.changes import unstated, with_plan


def half_misplaced(study, seed):
    rng, units = np.random.default_rng(seed), list(study.current.plan.roster)
    for place in rng.choice(len(units), len(units) // 2, replace=False):
        home = units[place].bases[0]
        others = [base.id for base in study.region.bases if base.id != home]
        units[place] = units[place].moved(home, rng.choice(others))
    return units


def grade(study):
    check = check_model(study)
    on_time = check.figures.set_index("figure").loc["On time, all calls"]
    return f"{check.grade}, {100 * (on_time['simulated'] - on_time['observed']):+.1f}"


def row(name, folder, seed=None):
    true, inferred = (emscore.load_study(folder / f"{n}.toml") for n in ("with-roster", "study"))
    if seed is None:
        wrong = emscore.read_plan(folder / "half-misplaced.csv", true)
    else:
        wrong = half_misplaced(true, seed)
    grades = [grade(each) for each in (true, inferred, with_plan(true, wrong))]
    signs = [sign.changes["operations"] for sign in signs_of(unstated(inferred))]
    print(" | ".join([name, *grades, str(signs)]), flush=True)


def main(seeds):
    print("Service | True roster | Log alone | Half misplaced | Signs")
    for name in SERVICES if DATA.is_dir() else ():
        row(name, DATA / "services" / name)
    for seed in range(1, seeds + 1):
        for ways in made_up.WAYS:
            with tempfile.TemporaryDirectory() as folder:
                made_up.service(seed, ways).write(Path(folder))
                row(f"{ways} {seed}", Path(folder), seed)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 4)
