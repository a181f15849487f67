"""The maximal covering location problem: Church and ReVelle (1974)."""

import numpy as np

from emscore.methods.budget import Budget
from emscore.methods.covering.coverage import coverage_for, reach_note
from emscore.methods.covering.exact import SCALE, maximise_share
from emscore.methods.covering.sites import CountOptions, Sites
from emscore.methods.method import Method, Solution
from emscore.methods.solver import Program
from emscore.model.study import Study


def mclp(study: Study, options: CountOptions, budget: Budget) -> Solution:
    sites = Sites(study, options)
    count, coverage = sites.count(options.bases), coverage_for(study, sites.fleet)
    program = Program("maximise")
    is_open = sites.add_to(program, count)
    covered = program.variables(len(coverage.demand), weight=SCALE * coverage.demand)
    for reaches, column in zip(coverage.reaches.T, covered, strict=True):
        program.require((1, is_open[reaches]), (-1, column), at_least=0)

    reach_min = study.reach_min(study.strictest_standard)
    start = sites.greedy(count, lambda drives: (drives > reach_min) @ sites.demand).astype(np.int64)
    found = maximise_share(program, is_open, lambda each: coverage.expected(each, 0), start, budget)
    # Bases that add no cover are placed at random by the solver; shorten the drive with them.
    chosen = found.counts == 1
    for site in np.flatnonzero(chosen & ~sites.kept):
        chosen[site] = coverage.reaches[site, coverage.reaches[chosen].sum(axis=0) == 1].any()
    chosen = sites.greedy(count, start=chosen)
    share = coverage.expected(chosen.astype(np.int64), 0)
    return sites.solution(
        chosen, found.status, share, found.bound, "Share of demand covered", [reach_note(study)]
    )


MCLP = Method(
    name="mclp",
    family="siting",
    goal="Most calls in reach of a base",
    source="Maximal covering (MCLP; Church and ReVelle 1974).",
    options=CountOptions,
    run=mclp,
    needs_log=False,
)
