"""What the searches gain over the published methods, on fresh calls.

Name the parts to run: targets, on Utrecht; converging, on the sample; or a study, for every
allocation method on it.
"""

import sys
from functools import partial

import emscore
from benchmarks.timing import REFERENCE_DATA, best_seconds
from emscore.methods.registry import METHODS
from emscore.simulation.warming import warm_up

UTRECHT = REFERENCE_DATA / "utrecht"
DAYS_OF_A_MILLION_CALLS = 6650
STUDIES = {
    "sample": ("sample", 1456),
    "utrecht": (UTRECHT / "study.toml", 3640),
    "san-francisco": (REFERENCE_DATA / "san-francisco/study.toml", 728),
}


def targets():
    study = emscore.load_study(UTRECHT / "study.toml")
    mexclp = emscore.read_plan(UTRECHT / "mexclp-19.csv", study)
    runs = [
        ("best-allocation", {}),
        ("best-redeployment", {"extra_moves": 0}),
        ("best-redeployment", {}),
    ]
    for method, options in runs:
        solution = emscore.solve(study, method, units=19, **options)
        comparison = emscore.compare(study, [mexclp, solution.plan], days=DAYS_OF_A_MILLION_CALLS)
        before, after = (1 - each.on_time.value for each in comparison.simulations)
        cut = comparison.differences[0].on_time.times(1 / before)
        print(
            f"{method} {options}: {after:.2%} late against {before:.2%}, {cut.value:.1%} fewer "
            f"({cut.low:.1%} to {cut.high:.1%}).",
            *solution.notes[1:],
            flush=True,
        )
    study = emscore.load_study(UTRECHT / "priorities.toml")
    plan = emscore.solve(study, "best-reservation", units=14).plan
    print(f"best-reservation reserves {sum(plan.reserved.values())} of 14")
    for each in emscore.simulate(study, plan, days=DAYS_OF_A_MILLION_CALLS).standards:
        print(f"  {each.standard.label}: {each.achieved.value:.1%}, {each.verdict}", flush=True)


def converging():
    """Each search with its default options, against its own time limit."""

    def show(name, seconds, limit, is_cut_short):
        ending = "stopped early" if is_cut_short else "converged"
        print(f"{name}: {ending} in {seconds:.1f} s, {seconds / limit:.0%} of its limit")

    study = emscore.load_study("sample")
    warm_up()
    for name in (name for name in METHODS if name.startswith("best-")):
        seconds, solution = best_seconds(partial(emscore.solve, study, name))
        show(name, seconds, METHODS[name].options().time_limit, solution.status == "time-limit")


def rivals(label):
    """Each with the same ambulances at all hours, and its default options."""
    names = [name for name, each in METHODS.items() if each.family == "allocation"]
    names.remove("best-fleet")
    path, days = STUDIES[label]
    study, plans, seconds = emscore.load_study(path), {}, {}
    units = 19 if label == "utrecht" else study.current.plan.usual_units
    for name in names:
        seconds[name], solution = best_seconds(partial(emscore.solve, study, name, units=units))
        plans[name] = solution.plan
    comparison = emscore.compare(study, list(plans.values()), days=days)
    on_time = comparison.simulations[0].on_time.value
    print(f"{label}, {names[0]}, {units} units: {on_time:.2%} on time, {seconds[names[0]]:.0f} s")
    for name, each in zip(names[1:], comparison.differences, strict=True):
        gap = each.on_time.times(100)
        print(
            f"  {name}: {gap.value:+.2f} points ({gap.low:+.2f} to {gap.high:+.2f}), "
            f"{seconds[name]:.0f} s"
        )


if __name__ == "__main__":
    parts = {"targets": targets, "converging": converging}
    parts |= {label: partial(rivals, label) for label in STUDIES}
    for part in sys.argv[1:] or parts:
        parts[part]()
