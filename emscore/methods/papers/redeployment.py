"""Dynamic MEXCLP and the myopic rule: Jagtenberg, Bhulai and van der Mei (2015), 3.2 and 5.1."""

from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np
from scipy.special import ndtri

from emscore.methods.budget import Budget
from emscore.methods.covering.mexclp import MexclpOptions, mexclp
from emscore.methods.fleet import busy_fraction, fleet_for
from emscore.methods.method import Method, Solution
from emscore.methods.options import option
from emscore.model.rules import CoverageRedeployment
from emscore.model.study import Study


class RedeploymentOptions(MexclpOptions):
    min_gain: float = option(
        0.0,
        "Least gain for leaving the home base",
        "As a share of demand, such as 0.01. More keeps crews at home more often.",
        ge=0,
        le=1,
    )
    extra_moves: Literal["none", "on-call", "on-clear", "both"] = option(
        "none",
        "Also move waiting ambulances",
        "For rural regions: one more may move when a call takes an ambulance, or when one clears.",
        advanced=True,
        labels={
            "none": "Never",
            "on-call": "When a call takes one",
            "on-clear": "When one clears",
            "both": "At both moments",
        },
    )
    by_time_of_day: bool = option(
        False,
        "Follow the time of day",
        "Use the demand and the driving speed of the hour.",
        advanced=True,
    )
    quantile: float = option(
        0.5,
        "Travel-time quantile",
        "A base covers a zone if this share of its drives would be in time. The paper suggests "
        "0.8.",
        advanced=True,
        gt=0,
        lt=1,
    )


def coverage_rule(
    study: Study, options: RedeploymentOptions, *, myopic: bool = False
) -> CoverageRedeployment:
    fleet = fleet_for(study, options)
    slower = float(np.exp(ndtri(options.quantile) * study.operations.travel_spread))
    return CoverageRedeployment(
        bases=tuple(fleet.ids),
        reach_min=max(0.0, study.reach_min(study.strictest_standard) / slower),
        busy_fraction=0.0
        if myopic
        else busy_fraction(study, fleet.units, options.busy_fraction)[0],
        by_time_of_day=options.by_time_of_day,
        min_gain=options.min_gain,
        extra_moves=options.extra_moves,
    )


def redeploy(
    study: Study, options: RedeploymentOptions, budget: Budget, *, myopic: bool
) -> Solution:
    start = mexclp(study, options, budget)
    notes = [
        "The status and objective are those of the starting allocation; the rule is a heuristic."
    ]
    if options.quantile != 0.5 and study.operations.travel_spread == 0:
        notes.append(
            "The quantile changes nothing, because this study's driving times have no spread."
        )
    return replace(
        start,
        plan=replace(start.plan, redeployment=coverage_rule(study, options, myopic=myopic)),
        notes=(*start.notes, *notes),
    )


DYNAMIC_MEXCLP = Method(
    name="dynamic-mexclp",
    family="redeployment",
    goal="Send a freed ambulance where it adds most cover",
    source="Dynamic MEXCLP (Jagtenberg, Bhulai and van der Mei 2015).",
    options=RedeploymentOptions,
    run=partial(redeploy, myopic=False),
    needs_log=False,
)
MYOPIC = Method(
    name="myopic",
    family="redeployment",
    goal="Send a freed ambulance to the largest uncovered area",
    source="The myopic rule (Jagtenberg, Bhulai and van der Mei 2015).",
    options=RedeploymentOptions,
    run=partial(redeploy, myopic=True),
    needs_log=False,
)
