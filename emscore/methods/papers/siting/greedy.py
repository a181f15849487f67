"""Greedy and lazy greedy siting, with sample average approximation."""

from functools import partial

import numpy as np

from emscore.analysis.intervals import percentile
from emscore.methods.budget import Budget
from emscore.methods.covering.coverage import zones_in_reach
from emscore.methods.fleet import check_base_count, sites_for
from emscore.methods.method import Method, Solution
from emscore.methods.options import SitingOptions, option
from emscore.methods.papers.call_models.risk import require_met, risk_level
from emscore.methods.papers.call_models.sample import samples_for
from emscore.methods.papers.siting.build_order import BuildOrder, build_order
from emscore.methods.papers.siting.valuation import VALUATION_NOTES, ValuationOptions, Valuer
from emscore.methods.training import validation_evaluator
from emscore.model.plan import Plan
from emscore.model.study import Study

_USUAL_LEAST_GAIN = {"time": 0.002, "risk": 0.05}


class GreedyOptions(SitingOptions, ValuationOptions):
    bases: int | None = option(
        None,
        "Bases in all",
        "The kept ones included. Default: until a base gains too little.",
        ge=1,
    )
    min_gain: float | None = option(
        None,
        "Least worthwhile gain",
        "As a share of calls, or in minutes for the risk objective. Default: 0.002 or 0.05, "
        "unless bases is given.",
        advanced=True,
        ge=0,
    )
    samples: int | None = option(
        None,
        "Training samples",
        "Each gives a plan, and the best on validation calls is taken. Default: 3 with the "
        "simulator, otherwise 1.",
        advanced=True,
        ge=1,
        le=100,
    )


def site_greedily(study: Study, options: GreedyOptions, budget: Budget, *, lazy: bool) -> Solution:
    fleet, kept = sites_for(study, options)
    zones_in_reach(study, fleet.checked())
    check_base_count(options.bases or len(kept), kept)
    alpha = risk_level(study, options.alpha) if options.objective == "risk" else None
    least_gain = options.min_gain
    if least_gain is None and options.bases is None:
        least_gain = _USUAL_LEAST_GAIN[options.objective]
    is_simulated = options.valuation == "simulator"
    wanted = options.samples or (3 if is_simulated else 1)
    samples, notes = samples_for(
        study, fleet, options, wanted, 2 if is_simulated else 1, any_base=True
    )

    orders: list[BuildOrder] = []
    for number, sample in enumerate(samples):
        valuer = Valuer(sample, fleet, study.strictest_standard.minutes, options.valuation, alpha)
        order = build_order(
            valuer, kept, options.bases, least_gain, lazy=lazy, budget=budget.part(0.97)
        )
        # One finished order is worth more than several that were cut short.
        if orders and order.is_cut_short:
            break
        orders.append(order)
        if order.is_cut_short or budget.seconds_left < budget.seconds_used / (number + 1):
            break
    if len(orders) < len(samples):
        notes += (f"There was time for {len(orders)} of the {len(samples)} training samples.",)
    best = orders[0]
    if len(orders) > 1:
        scores = _validate(
            study, [fleet.plan(each.value.counts) for each in orders], alpha, options.seed
        )
        best = orders[int(np.argmax(scores))]
        notes += (
            f"Of the plans from {len(orders)} training samples, this did best on validation calls.",
        )
    if alpha is not None:
        require_met(best.value.minutes, 0, alpha)
    return Solution(
        plan=fleet.plan(best.value.counts),
        status="time-limit" if best.is_cut_short else "heuristic",
        objective=valuer.objective(best.value),
        objective_name=valuer.objective_name,
        trace=tuple(best.steps),
        notes=(*notes, VALUATION_NOTES[options.valuation], *_caveats(best, alpha)),
    )


def _validate(study: Study, plans: list[Plan], alpha: float | None, seed: int) -> list[float]:
    evaluator, standard = validation_evaluator(study, seed), study.strictest_standard
    responses = [evaluator.run(plan).responses.minutes[standard.clock] for plan in plans]
    if alpha is None:
        return [float((minutes <= standard.minutes).sum()) for minutes in responses]
    return [-percentile(minutes, 1 - alpha) for minutes in responses]


def _caveats(order: BuildOrder, alpha: float | None) -> list[str]:
    if order.is_cut_short:
        return [
            "Time ran out, so the last bases were chosen by driving time and valued by simulation."
        ]
    if alpha is not None:
        return []
    if order.online_bound is None:
        return [
            "Gains did not always shrink as bases were added, so neither the paper's online "
            "bound nor its 63% guarantee applies here."
        ]
    return [
        "Online bound: by this valuation no bases reach more than "
        f"{order.online_bound:.1%}. This and the "
        "paper's 63% guarantee assume that gains only shrink as bases are added, which a finite "
        "fleet can break."
    ]


LAZY_SITING = Method(
    name="lazy-siting",
    family="siting",
    goal="Which bases to build, in order",
    source="Lazy greedy siting (Ghosh and Varakantham 2016).",
    options=GreedyOptions,
    run=partial(site_greedily, lazy=True),
)
GREEDY_SITING = Method(
    name="greedy-siting",
    family="siting",
    goal="Which bases to build, trying every site at each step",
    source="Greedy siting (Ghosh and Varakantham 2016).",
    options=GreedyOptions,
    run=partial(site_greedily, lazy=False),
)
