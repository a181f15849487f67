"""What each redeployment rule gains, the moves that it asks of crews, and its cost to simulate.

Name the studies to run, or none for all.
"""

import sys
from dataclasses import replace
from functools import partial

import emscore
from benchmarks.timing import REFERENCE_DATA, best_seconds
from emscore.methods.rival_rules import rival_rules, rule_results
from emscore.simulation.evaluator import Evaluator
from emscore.simulation.trials import drawn_trial

DELAYS_MIN = (0, 3)
STUDIES = {
    "sample": "sample",
    **{
        name: REFERENCE_DATA / "services" / name / "with-roster.toml"
        for name in ("plain", "breaks", "stretched")
    },
    "san-francisco": REFERENCE_DATA / "san-francisco/study.toml",
}


def rows(label):
    study, progress = emscore.load_study(STUDIES[label]), emscore.Progress()
    rules = rival_rules(study, DELAYS_MIN[0], {}, progress)
    free = emscore.solve(study, "best-move-up", extra_moves=100).plan.redeployment
    rules = {"The best table, with no limit on moves": free, **rules}
    evaluator = Evaluator(study, drawn_trial(study, 182, 0))

    def seconds(rule):
        plan = replace(study.current.plan, redeployment=rule)
        return best_seconds(partial(evaluator.run, plan), repeats=7)[0]

    by_delay = [rule_results(study, rules, delay_min, progress) for delay_min in DELAYS_MIN]
    for (name, rule), *results in zip(rules.items(), *by_delay, strict=True):
        cells = [label, name]
        for each in results:
            gain, crews = each.gain.times(100), each.crews
            cells.append(f"{gain.value:.2f} ± {gain.high - gain.value:.2f}")
            cells.append(f"{crews.moves:.1f} ({crews.waiting_moves:.1f})")
        yield [*cells, f"{seconds(rule) / seconds('home'):.1f}"]


if __name__ == "__main__":
    figures = [f"{what}, {delay} min" for delay in DELAYS_MIN for what in ("Gain", "Moves")]
    print("", "Study", "Rule", *figures, "Time to simulate", "", sep=" | ")
    for label in sys.argv[1:] or STUDIES:
        for row in rows(label):
            print("", *row, "", sep=" | ", flush=True)
