"""The methods' speed. Name the parts to run; with none, all run.

classics  p-center, p-median and mclp beside spopt, both solved by HiGHS through PuLP
lazy      how many sets of bases lazy and plain greedy siting value, on the sample's 58 sites
siting    lazy siting on 3,000 calls and those sites, by each way of valuing a set of bases
risk      rbo and rbo-ldd as the calls grow
defaults  every method with its default options, on the sample, Utrecht and San Francisco
"""

import argparse

import pulp
from spopt.locate import MCLP, PCenter, PMedian

import emscore
from benchmarks.timing import REFERENCE_DATA, best_seconds
from emscore.methods.method import fell_back
from emscore.methods.registry import METHODS
from emscore.simulation.warming import warm_up

STUDIES = {
    "sample": "sample",
    "utrecht": REFERENCE_DATA / "utrecht/study.toml",
    "san-francisco": REFERENCE_DATA / "san-francisco/study.toml",
}
CLASSIC_CASES = [
    ("p-center", "pmed/pmed1", 5),
    ("p-center", "sf-tracts/study", 4),
    ("p-median", "pmed/pmed1", 5),
    ("p-median", "pmed/pmed2", 10),
    ("p-median", "pmed/pmed5", 33),
    ("p-median", "sf-tracts/study", 4),
    ("mclp", "sf-tracts/study", 4),
    ("mclp", "utrecht/study", 8),
]
SITING_CASE = {"bases": 20, "calls": 3000, "samples": 1}
PROMISED_SECONDS = 60


def timed(study, method, repeats=1, **options):
    return best_seconds(lambda: emscore.solve(study, method, **options), repeats)


def outcome(solution):
    gap = f", gap {solution.gap:.1%}" if solution.gap else ""
    return f"{solution.status}, objective {solution.objective:.4g}{gap}"


def spopt_objective(study, method, bases):
    minutes, demand = study.region.base_minutes.T, study.zone_demand
    if method == "p-center":
        model = PCenter.from_cost_matrix(minutes, bases)
    elif method == "p-median":
        model = PMedian.from_cost_matrix(minutes, demand, bases)
    else:
        reach_min = study.reach_min(study.strictest_standard)
        model = MCLP.from_cost_matrix(minutes, demand, reach_min, bases)
    return model.solve(pulp.HiGHS(msg=False), results=False).problem.objective.value()


def classics(_):
    for method, name, bases in CLASSIC_CASES:
        study = emscore.load_study(REFERENCE_DATA / f"{name}.toml")
        peer_s, expected = best_seconds(
            lambda case=(study, method, bases): spopt_objective(*case),
            1 if method == "p-center" else 3,
        )
        seconds, solution = timed(study, method, 3, bases=bases)
        assert solution.status == "optimal"
        assert abs(solution.objective - expected) <= 1e-4 * expected
        yield (
            f"{method} on {name.removesuffix('/study')}: {seconds:.3f} s, spopt {peer_s:.3f} s, "
            f"{peer_s / seconds:.1f} times as fast"
        )


def lazy(_):
    study = emscore.load_study("sample")
    for objective in ("time", "risk"):
        counts = []
        for method in ("lazy-siting", "greedy-siting"):
            seconds, solution = timed(
                study, method, objective=objective, time_limit=600, **SITING_CASE
            )
            counts.append(solution.trace[-1]["evaluations"])
            yield f"{method}, {objective}: {counts[-1]} sets, {seconds:.1f} s, {outcome(solution)}"
        yield f"For the {objective} objective lazy values {counts[0] / counts[1]:.1%} as many sets"


def siting(_):
    study = emscore.load_study("sample")
    for valuation in ("simulator", "relaxation", "milp"):
        seconds, solution = timed(
            study, "lazy-siting", valuation=valuation, time_limit=600, **SITING_CASE
        )
        on_time = emscore.simulate(study, solution.plan).on_time.value
        yield f"By {valuation}: {seconds:.1f} s, {outcome(solution)}; held out {on_time:.1%}"


def risk(_):
    study = emscore.load_study(STUDIES["utrecht"])
    for calls in (500, 1000, 2000, 4000):
        for method in ("rbo", "rbo-ldd"):
            seconds, solution = timed(study, method, units=19, calls=calls, time_limit=90)
            yield f"{method}, {calls:,} calls: {seconds:.1f} s, {outcome(solution)}"


def defaults(chosen):
    for name in chosen.study or STUDIES:
        study = emscore.load_study(STUDIES[name])
        for method in chosen.method or METHODS:
            seconds, answer = best_seconds(lambda case=(study, method): default_answer(*case))
            slow = " TOO SLOW" * (seconds > PROMISED_SECONDS)
            yield f"{name}, {method}: {seconds:.1f} s{slow}, {answer}"


def default_answer(study, method):
    try:
        solution = emscore.solve(study, method)
    except emscore.InfeasibleError as error:
        return f"refused: {error}"
    if solution.status == "optimal":
        assert not solution.gap or solution.gap < 1e-6

    return outcome(solution) + "; no plan of its own in time" * fell_back(solution)


def main():
    parts = {part.__name__: part for part in (classics, lazy, siting, risk, defaults)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", metavar="PART")
    parser.add_argument("--study", action="append", choices=STUDIES, help="for defaults")
    parser.add_argument("--method", action="append", choices=METHODS, help="for defaults")
    chosen = parser.parse_args()
    if unknown := set(chosen.parts) - set(parts):
        parser.error(f"no part {unknown.pop()!r}; choose from {', '.join(parts)}")
    warm_up()
    for name in chosen.parts or parts:
        for line in parts[name](chosen):
            print(line, flush=True)


if __name__ == "__main__":
    main()
