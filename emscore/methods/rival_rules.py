"""Each kind of redeployment rule on today's units: what it gains, and how often crews move."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from emscore.analysis.intervals import Estimate
from emscore.analysis.outlook import outlook
from emscore.analysis.results import crew_figures
from emscore.analysis.workload import CrewFigures
from emscore.fleet.by_type import part_for
from emscore.methods.papers.redeployment import RedeploymentOptions, coverage_rule
from emscore.methods.registry import solve
from emscore.model.errors import InfeasibleError
from emscore.model.plan import RETURNING_HOME, Conditions, Redeployment, Scenario, table_of
from emscore.model.progress import Progress
from emscore.model.study import Study

TODAYS_TABLE, DYNAMIC_MEXCLP = "Today's move-up table", "Dynamic MEXCLP"
SEARCHED = {"best-move-up": "The best move-up table", "best-redeployment": "The best dynamic rule"}


class RuleResult(NamedTuple):
    name: str
    gain: Estimate
    """In the share of calls on time, over every ambulance returning home."""
    calls_a_year: Estimate
    crews: CrewFigures


def rival_rules(
    study: Study, delay_min: float, known: Mapping[str, Redeployment], progress: Progress
) -> dict[str, Redeployment]:
    """By name. Those that are not `known`, by method, are searched for under this delay."""
    rules: dict[str, Redeployment] = {}
    if table := table_of(study.current.plan):
        rules[TODAYS_TABLE] = table
    study = replace(study, operations=replace(study.operations, move_delay_min=delay_min))
    found, missing = dict(known), [method for method in SEARCHED if method not in known]
    for number, method in enumerate(missing):
        part = progress.part(number / len(missing), (number + 1) / len(missing), SEARCHED[method])
        try:
            solution = solve(study, method, progress=part, max_moves=0)
        except InfeasibleError:  # Today's units leave a required base empty.
            solution = solve(study, method, progress=part)
        found[method] = solution.plan.redeployment
        progress.checkpoint((number + 1) / len(missing), SEARCHED[method])
    rules |= {name: found[method] for method, name in SEARCHED.items()}
    usual = RedeploymentOptions.model_validate({})
    return rules | {DYNAMIC_MEXCLP: coverage_rule(part_for(study, ""), usual)}


def rule_results(
    study: Study, rules: Mapping[str, Redeployment], delay_min: float, progress: Progress
) -> list[RuleResult]:
    today, is_usual = study.current.plan, delay_min == study.operations.move_delay_min
    conditions = Conditions(move_delay_min=None if is_usual else delay_min)
    scenarios = [Scenario(RETURNING_HOME, replace(today, redeployment="home"))] + [
        Scenario(name, replace(today, redeployment=rule), conditions)
        for name, rule in rules.items()
    ]
    return [
        RuleResult(name, each.on_time, each.on_time_per_year, crew_figures(each.other))
        for name, each in zip(
            rules, outlook(study).compare(scenarios, progress).differences, strict=True
        )
    ]
