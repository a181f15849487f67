"""How a redeployment rule's gain varies with its busy fraction and with the load."""

from dataclasses import replace

from emscore.analysis.intervals import Estimate
from emscore.analysis.outlook import outlook
from emscore.model.plan import Conditions, Plan, Scenario
from emscore.model.progress import Progress
from emscore.model.rules import CoverageRedeployment
from emscore.model.study import Study

BUSY_FRACTIONS = (0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8)
DEMAND_FACTORS = (0.5, 0.75, 1.0, 1.25, 1.5)


def gain_by_busy_fraction(
    study: Study, plan: Plan, rule: CoverageRedeployment, progress: Progress
) -> dict[float, Estimate]:
    """The change in the share on time, against the same bases with every unit returning home."""
    plans = [
        replace(plan, redeployment=replace(rule, busy_fraction=each)) for each in BUSY_FRACTIONS
    ]
    comparison = outlook(study).compare(
        [Scenario("", each) for each in (replace(plan, redeployment="home"), *plans)], progress
    )
    return {
        busy: each.on_time
        for busy, each in zip(BUSY_FRACTIONS, comparison.differences, strict=True)
    }


def gain_by_load(study: Study, plan: Plan, progress: Progress) -> dict[float, Estimate]:
    """The same change, at each multiple of the demand."""
    gains = {}
    for number, factor in enumerate(DEMAND_FACTORS):
        progress.checkpoint(number / len(DEMAND_FACTORS), "Varying the demand")
        pair = [
            Scenario("", each, Conditions(demand_factor=factor))
            for each in (replace(plan, redeployment="home"), plan)
        ]
        gains[factor] = outlook(study).compare(pair).differences[0].on_time
    return gains
