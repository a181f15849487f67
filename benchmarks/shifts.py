"""Rosters designed from the log alone, and worked in made-up services whose truth is known."""

import argparse
import tempfile
import time
from pathlib import Path

import emscore
from benchmarks.promises import gain_of, head, points, row
from benchmarks.timing import REFERENCE_DATA
from emscore.fleet.changes import changes_between
from emscore.methods.method import plan_of
from emscore.methods.rostering.options import BestRosterOptions
from tests.made_up import WAYS, service

TRUTH_DAYS = 1456
# The search that knows the truth gets a longer log, and this many times the calls and the time.
INFORMED_WEEKS, INFORMED_EFFORT = 39, 3
STUDIES = {
    "Sample": "sample",
    **{name: REFERENCE_DATA / "services" / name / "study.toml" for name in WAYS},
    "San Francisco": REFERENCE_DATA / "san-francisco" / "study.toml",
}


def best_with_the_truth(made, folder):
    informed = emscore.load_study(made.write(folder, INFORMED_WEEKS).with_name("with-truth.toml"))
    seconds = INFORMED_EFFORT * BestRosterOptions().time_limit
    return emscore.solve(informed, "best-roster", time_limit=seconds).plan


def hours_of(units):
    return sum(unit.hours for unit in units)


def show_truth(folder, first_seed, count):
    head("Service", "Hours", "Promised", "Delivered", "Promise off by", "Best", "Share of the best")
    for seed in range(first_seed, first_seed + count):
        made = service(seed, WAYS[seed % len(WAYS)])
        study = emscore.load_study(made.write(folder / "planner"))
        plan = emscore.solve(study, "best-roster").plan
        promised = gain_of(study, plan, expected=True)
        delivered, error = (100 * each for each in made.gain(plan.roster, TRUTH_DAYS))
        best = 100 * made.gain(best_with_the_truth(made, folder / "truth").roster, TRUTH_DAYS)[0]
        row(
            f"{made.ways} {seed}",
            f"{hours_of(plan.roster) / hours_of(made.roster):.1%}",
            points(promised),
            f"{delivered:.2f} ± {1.96 * error:.2f}",
            f"{promised.value / delivered - 1:+.0%}",
            f"{best:.2f}",
            f"{delivered / best:.0%}",
        )


def show_studies(*_):
    head("Study", "Units changed", "Gain", "First three steps", "Next 84 hours", "Time")
    for name, path in STUDIES.items():
        if path != "sample" and not path.exists():
            continue
        study = emscore.load_study(path)
        emscore.simulate(study)  # The kernel is then compiled.
        started = time.perf_counter()
        emscore.solve(study, "best-allocation")
        peer_s, started = time.perf_counter() - started, time.perf_counter()
        found = emscore.solve(study, "best-roster")
        seconds, third = time.perf_counter() - started, found.trace[:4][-1]
        extra = emscore.solve(study, "best-extra-hours").plan
        row(
            name,
            len(changes_between(study, study.current.plan, found.plan)),
            points(gain_of(study, found.plan, expected=True)),
            f"{points(gain_of(study, plan_of(third), expected=True))}, {third['changes']} units",
            points(gain_of(study, extra, expected=True)),
            f"{seconds:.0f} s, {seconds / peer_s:.1f} times"
            + ", its limit" * (found.status != "heuristic"),
        )


def main():
    tables = {"truth": show_truth, "studies": show_studies}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", nargs="?", choices=tables, help="by default, both")
    parser.add_argument("--first-seed", type=int, default=400, help="lower ones set constants")
    parser.add_argument("--services", type=int, default=6)
    options = parser.parse_args()
    for name in [options.table] if options.table else tables:
        with tempfile.TemporaryDirectory() as folder:
            tables[name](Path(folder), options.first_seed, options.services)
        print()


if __name__ == "__main__":
    main()
