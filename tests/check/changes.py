"""A made-up service's study, with one thing wrong or missing."""

import shutil
from dataclasses import replace

import pandas as pd

from emscore import Plan
from tests.files import STAGES


def with_plan(study, plan):
    """`plan` may be a list of units. The fitted speeds stay."""
    plan = plan if isinstance(plan, Plan) else Plan.from_roster(plan)
    return replace(study, current=replace(study.current, plan=plan), inference=None)


def unstated(study):
    return replace(study, operations=replace(study.operations, break_min=0, divert=False, hold=()))


def with_log(source, folder, change, settings=""):
    """The path of a copy of with-roster.toml, whose log has gone through `change`."""
    shutil.copytree(source, folder, dirs_exist_ok=True)
    log = pd.read_csv(source / "calls.csv", parse_dates=STAGES)
    change(log).to_csv(folder / "calls.csv", index=False)
    path = folder / "with-roster.toml"
    path.write_text(path.read_text() + settings)
    return path


def in_minutes(log):
    return log.assign(**{stage: log[stage].dt.floor("min") for stage in STAGES})


def topics(check):
    return [finding.topic for finding in check.details if finding.grade != "good"]
