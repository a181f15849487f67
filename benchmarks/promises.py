"""Promised gains beside delivered ones, on made-up services whose true workings are known."""

import argparse
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

import emscore
from benchmarks.timing import REFERENCE_DATA
from emscore import Estimate, Plan
from emscore.methods.search.few_moves import best_few_moves
from tests.made_up import SMALL, WAYS, service

# Eight years. Over two, the truth's own luck puts one gain in twenty outside a sound interval.
TRUTH_DAYS = 2912
# A log of three weeks has one held out.
LOG_WEEKS = (3, 6, 3, 12)
STUDIES = {"True driving times and roster": "with-truth.toml", "The log alone": "study.toml"}
FIGURES = {
    "`expected=True`": {"expected": True},
    "One replay": {},
    "`days=364`": {"days": 364},
}
# The true shares on time of true-roster.csv and three-moves.csv, from the table under `services/`
# in the reference data's README.
REFERENCE = {"plain": (87.4, 89.9), "breaks": (80.4, 81.7), "stretched": (71.1, 72.4)}


class Promise(NamedTuple):
    """Gains in the share on time, in points."""

    promised: Estimate
    delivered: float
    error: float
    """The standard error of `delivered`."""
    best: float

    @property
    def is_kept(self):
        return abs(self.promised.value - self.delivered) <= max(0.3, self.promised.value / 4)

    @property
    def is_near_best(self):
        return self.delivered >= 0.7 * self.best


def gain_of(study, plan, **figure):
    return emscore.compare(study, [study.current, plan], **figure).differences[0].on_time.times(100)


def three_moves(study):
    plans = best_few_moves(study, emscore.Progress())
    return plans[-1] if plans else study.current.plan


def moves_in(plan, study):
    """By call sign, the base at which each moved unit gains most hours."""
    today, moves = {unit.call_sign: unit for unit in study.current.plan.roster}, {}
    for unit in plan.roster:
        before, after = (Plan.from_roster([u]).hours_by_base for u in (today[unit.call_sign], unit))
        gained = {base: hours - before.get(base, 0) for base, hours in after.items()}
        if max(gained.values()) > 0:
            moves[unit.call_sign] = max(gained, key=gained.get)
    return moves


def with_moves(roster, moves):
    def moved(unit):
        base = moves[unit.call_sign]
        return replace(unit, shifts=tuple(replace(shift, base=base) for shift in unit.shifts))

    return [moved(unit) if unit.call_sign in moves else unit for unit in roster]


def promise(made, folder, weeks=12, days=TRUTH_DAYS):
    """Three moves advised from the log alone, and made on the true roster."""
    study = emscore.load_study(made.write(folder / "planner", weeks))
    plan = three_moves(study)
    delivered, error = made.gain(with_moves(made.roster, moves_in(plan, study)), days)
    # Another and longer log, so that the best moves owe little to the luck of the planner's.
    informed = emscore.load_study(made.write(folder / "truth", 39).with_name("with-truth.toml"))
    best, _ = made.gain(with_moves(made.roster, moves_in(three_moves(informed), informed)), days)
    return Promise(gain_of(study, plan, expected=True), 100 * delivered, 100 * error, 100 * best)


def fixed_move(made):
    """Chosen without the log: from the base with the fewest calls a unit to that with the most."""
    region = made.region
    calls = np.bincount(region.base_minutes.argmin(axis=0), region.zones.weight, len(region.bases))
    homes = [region.base_index[unit.bases[0]] for unit in made.roster]
    units = np.bincount(homes, [unit.hours / 168 for unit in made.roster], len(calls))
    load = calls / (units + 0.5)
    mover = min(range(len(homes)), key=lambda number: load[homes[number]])
    return {made.roster[mover].call_sign: region.bases[load.argmax()].id}


def intervals(seed, folder, studies=STUDIES, figures=FIGURES, days=TRUTH_DAYS):
    """A small service's true gain from one move, its standard error, and each interval for it."""
    made = service(seed, WAYS[seed % len(WAYS)], SMALL)
    move, found = fixed_move(made), {}
    made.write(folder, LOG_WEEKS[seed % len(LOG_WEEKS)])
    for given in studies:
        study = emscore.load_study(folder / STUDIES[given])
        plan = Plan.from_roster(with_moves(study.current.plan.roster, move))
        for name in figures:
            found[given, name] = gain_of(study, plan, **FIGURES[name])
    true, error = made.gain(with_moves(made.roster, move), days)
    return 100 * true, 100 * error, found


def covers(estimate, true):
    return estimate.low <= true <= estimate.high


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def head(*cells):
    row(*cells)
    print("|---" * len(cells) + "|")


def points(estimate):
    return f"{estimate.value:.2f} ± {(estimate.high - estimate.low) / 2:.2f}"


def show_moves(folder, first_seed, count):
    head("Service", "Promised", "Delivered", "Promise kept", "Best three", "Share of the best")
    results = []
    for seed in range(first_seed, first_seed + (count or 18)):
        made = service(seed, WAYS[seed % len(WAYS)])
        results.append(found := promise(made, folder))
        row(
            f"{made.ways} {seed}",
            points(found.promised),
            f"{found.delivered:.2f} ± {1.96 * found.error:.2f}",
            "Yes" if found.is_kept else "No",
            f"{found.best:.2f}",
            f"{found.delivered / found.best:.0%}" if found.best > 0 else "",
        )
    print(
        f"\nOf {len(results)} promises, {sum(each.is_kept for each in results)} are kept to within "
        f"0.3 points or a quarter, and {sum(each.is_near_best for each in results)} deliver 70% of "
        f"the best or more. {sum(covers(each.promised, each.delivered) for each in results)} "
        "intervals hold what was delivered."
    )


def show_coverage(folder, first_seed, count):
    seeds = range(first_seed, first_seed + (count or 80))
    results = [intervals(seed, folder) for seed in seeds]
    true, error, found = zip(*results, strict=True)
    weeks = np.array([LOG_WEEKS[seed % len(LOG_WEEKS)] for seed in seeds])
    head("Given", "Figure", "Covers", "With 3 weeks of log", "Mean width", "Bias", "Typical error")
    for key in found[0]:
        estimates = [each[key] for each in found]
        covered = np.array([covers(*pair) for pair in zip(estimates, true, strict=True)])
        off = np.array([each.value for each in estimates]) - true
        row(
            *key,
            f"{covered.sum()} of {len(seeds)} ({covered.mean():.0%})",
            f"{covered[weeks == 3].sum()} of {(weeks == 3).sum()}",
            f"{np.mean([each.high - each.low for each in estimates]):.2f}",
            f"{off.mean():+.2f}",
            f"{np.sqrt(np.mean(off**2)):.2f}",
        )
    print(
        f"\nIn points; the typical error is the root mean square. The true gains run from "
        f"{min(true):.1f} to {max(true):.1f}, and have a standard error of {np.mean(error):.2f}."
    )


def show_reference(*_):
    if not (REFERENCE_DATA / "services").is_dir():
        print("The reference services are not here.")
        return
    head("Service", "On time today", "True", "Gain of the three moves", "True")
    for name, (today, moved) in REFERENCE.items():
        folder = REFERENCE_DATA / "services" / name
        study = emscore.load_study(folder / "with-roster.toml")
        plan = emscore.read_plan(folder / "three-moves.csv", study)
        comparison = emscore.compare(study, [study.current, plan], expected=True)
        row(
            name,
            points(comparison.simulations[0].on_time.times(100)),
            today,
            points(comparison.differences[0].on_time.times(100)),
            f"{moved - today:.1f}",
        )


def main():
    tables = {"moves": show_moves, "coverage": show_coverage, "reference": show_reference}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", nargs="?", choices=tables, help="by default, all three")
    parser.add_argument("--first-seed", type=int, default=300, help="lower ones set constants")
    parser.add_argument("--services", type=int, help="by default, 18 for moves and 80 for coverage")
    options = parser.parse_args()
    for name in [options.table] if options.table else tables:
        started = time.process_time()
        with tempfile.TemporaryDirectory() as folder:
            tables[name](Path(folder), options.first_seed, options.services)
        print(f"\n{name}: {time.process_time() - started:.0f} s of CPU\n")


if __name__ == "__main__":
    main()
