"""Each paper's headline comparison, rerun on held-out calls, as the table of docs/papers.md.

Name the papers to rerun; with none, all five.
"""

import argparse
from dataclasses import dataclass, replace
from functools import cache

import emscore
from benchmarks.timing import REFERENCE_DATA
from emscore.analysis.intervals import Measure, Resampler
from emscore.analysis.results import metrics_of

ALPHA = 0.2


@cache
def study_named(name):
    """All but the redeployment paper lose a call that finds no unit, and dispatch from base."""
    if name == "utrecht, with a queue":
        return emscore.load_study(REFERENCE_DATA / "utrecht/study.toml")
    study = emscore.load_study(name if name == "sample" else REFERENCE_DATA / f"{name}.toml")
    operations = replace(study.operations, when_all_busy="lose", dispatch_en_route=False)
    return replace(study, operations=operations)


@cache
def run(study, method, **options):
    """The figures of a method's plan on the held-out days."""
    plan = emscore.solve(study_named(study), method, **options).plan
    return metrics_of(emscore.simulate(study_named(study), plan))


@dataclass(frozen=True)
class Figure:
    """Two plans' values of one figure, and by how much the first is better."""

    name: str
    values: str
    gain: emscore.Estimate
    unit: str


def share(name, ours, theirs):
    values = f"{ours.value:.1%} against {theirs.value:.1%}"
    return Figure(name, values, ours.minus(theirs).estimate.times(100), " points")


def minutes(name, ours, theirs):
    values = f"{ours.value:.2f} against {theirs.value:.2f} min"
    return Figure(name, values, theirs.minus(ours).estimate, " min")


def on_time(*pair):
    return share("On time", *(each.overall("on_time") for each in pair))


def priority_1(*pair):
    groups = (
        each.on_time_by("priority")[list(each.groups("priority")[1]).index(1)] for each in pair
    )
    return share("Priority 1 on time", *groups)


def mean_response(*pair):
    return minutes("Mean response", *(each.overall("mean_min") for each in pair))


def alpha_response(*pair):
    def percentile(each):
        days = Resampler(each.responses.calls.day, each.responses.hours)
        return days.percentile(each.minutes, 1 - ALPHA)

    return minutes("80th percentile", *map(percentile, pair))


def late_calls(*pair):
    ours, theirs = (each.overall("on_time") for each in pair)
    cut = Measure(
        1 - (1 - ours.value) / (1 - theirs.value),
        1 - (1 - ours.resampled) / (1 - theirs.resampled),
        ours.blocks,
    )
    values = f"{1 - ours.value:.2%} against {1 - theirs.value:.2%}"
    return Figure("Late", values, cut.estimate.times(100), "%")


def better(gain, claimed=0.0):
    if gain.low > 0:
        return "Holds" if gain.high >= claimed else "Holds, but the gain is smaller"
    if gain.high < 0:
        return "**Does not hold**: worse"
    return "**Does not hold**: no gain of that size" if gain.high < claimed else "**Not shown**"


def no_worse(gain):
    return "**Does not hold**: worse" if gain.high < 0 else "Holds"


def hardly_better(gain):
    return "**Does not hold**: better" if gain.low > 0 else "Holds"


def by(claimed):
    return lambda gain: better(gain, claimed)


def ghosh():
    """As there: a unit for each site, and 74% or 67% of the sites as bases."""
    study, units = "utrecht/study", 21
    rivals = {
        "`sim-greedy`": run(study, "sim-greedy", units=units),
        "`rbo-ldd`": run(study, "rbo-ldd", units=units, alpha=ALPHA),
        "`one-per-base`": run(study, "one-per-base", units=units),
    }
    for_time = run(study, "lazy-siting", units=units, bases=16)
    for name, rival in rivals.items():
        claim = f"With fewer bases `lazy-siting` beats {name} by almost 2 points"
        yield claim, "Utrecht, 21 units, 16 of 21 bases", on_time(for_time, rival), by(1.5)
    for_risk = run(study, "lazy-siting", units=units, bases=14, objective="risk", alpha=ALPHA)
    for name, rival in rivals.items():
        verb, judge = ("beats", better) if name == "`one-per-base`" else ("matches", no_worse)
        claim = f"For the risk objective it {verb} {name}"
        yield claim, "Utrecht, 21 units, 14 of 21 bases", alpha_response(for_risk, rival), judge


def saisubramanian():
    ours = run("utrecht/study", "rbo-ldd", units=21, alpha=ALPHA)
    greedy = run("utrecht/study", "sim-greedy", units=21)
    for figure in (alpha_response, on_time):
        yield "`rbo-ldd` beats `sim-greedy`", "Utrecht, 21 units", figure(ours, greedy), better
    # Utrecht's calls come alike at all hours, and it has no plan of today.
    fixed, moving = (run("sample", method, alpha=ALPHA) for method in ("rbo", "reallocate"))
    today = metrics_of(emscore.simulate(study_named("sample")))
    yield "`rbo` beats today's plan", "The sample", alpha_response(fixed, today), better
    claim = "`reallocate` mostly beats or matches `rbo`"
    yield claim, "The sample", alpha_response(moving, fixed), no_worse


def sung():
    for units in (10, 19):
        ours = run("utrecht/study", "scenario-decomposition", units=units)
        for rival in ("malp", "bacop"):
            figure = on_time(ours, run("utrecht/study", rival, units=units))
            claim = f"`scenario-decomposition` beats `{rival}`"
            yield claim, f"Utrecht, {units} units", figure, better


def konda():
    study, case = "utrecht/priorities", "Utrecht, 14 units"
    tbo, ptbo = (run(study, method, units=14) for method in ("tbo", "ptbo"))
    yield "`ptbo` beats `tbo` by 2 points", case, priority_1(ptbo, tbo), by(2)
    for break_ties, how in ((False, "as published"), (True, "with our `break_ties`")):
        reserving = run(study, "ptbo-re", units=14, reserved=4, break_ties=break_ties)
        for name, rival, points in (("tbo", tbo, 6), ("ptbo", ptbo, 4)):
            claim = f"`ptbo-re` beats `{name}` by {points} points"
            yield claim, f"{case}, 4 reserved, {how}", priority_1(reserving, rival), by(points)


def jagtenberg():
    static, dynamic, myopic = (
        run("utrecht, with a queue", method, units=19, busy_fraction=0.3)
        for method in ("mexclp", "dynamic-mexclp", "myopic")
    )
    case = "Utrecht, 19 units"
    claim = "`dynamic-mexclp` leaves 16.8% fewer calls late than `mexclp`"
    yield claim, case, late_calls(dynamic, static), by(16.8)
    yield "It also shortens the mean response", case, mean_response(dynamic, static), better
    yield (
        "`myopic` hardly beats `mexclp`, or loses",
        case,
        late_calls(myopic, static),
        hardly_better,
    )


PAPERS = {
    "ghosh": ("Ghosh and Varakantham", ghosh),
    "saisubramanian": ("Saisubramanian et al.", saisubramanian),
    "sung": ("Sung and Lee", sung),
    "konda": ("Konda et al.", konda),
    "jagtenberg": ("Jagtenberg et al.", jagtenberg),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("papers", nargs="*", metavar="PAPER", help=", ".join(PAPERS))
    chosen = parser.parse_args().papers or list(PAPERS)
    if unknown := set(chosen) - set(PAPERS):
        parser.error(f"no paper {unknown.pop()!r}; choose from {', '.join(PAPERS)}")
    print("| Paper | Claim | Case | Held-out days | Gain (95% interval) | Verdict |")
    print("|---|---|---|---|---|---|")
    for title, claims in map(PAPERS.get, chosen):
        for number, (claim, case, figure, judge) in enumerate(claims()):
            gain = figure.gain
            cells = (
                "" if number else title,
                claim,
                case,
                f"{figure.name}: {figure.values}",
                f"{gain.value:+.2f}{figure.unit} ({gain.low:+.2f} to {gain.high:+.2f})",
                judge(gain),
            )
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
