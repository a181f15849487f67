"""What becomes of today's move-up table in a method's plan. It is never kept or dropped unsaid."""

from dataclasses import replace

from emscore.methods.method import Method, Solution
from emscore.model.plan import table_of, with_table_of, without_table
from emscore.model.study import Study

_KEPT = (
    "The plan keeps today's move-up table, so it changes only where crews come on duty, and where "
    "those wait for whom the table has no post."
)
_DROPPED = (
    "The plan does without today's move-up table, whose posts need not be among its bases: every "
    "ambulance returns to its own. A comparison with today includes that change. To try new sites "
    "as posts, let best-move-up use candidate sites."
)
_REPLACED = "The plan's rule takes the place of today's move-up table."


def as_the_method_sees(study: Study, method: Method) -> Study:
    """A choice of bases would mean nothing if the table went on filling the old ones."""
    if method.family != "siting" or table_of(study.current.plan) is None:
        return study
    return replace(study, current=replace(study.current, plan=without_table(study.current.plan)))


def with_todays_table(study: Study, method: Method, solution: Solution) -> Solution:
    """`study` is the part of the study that concerns the type of unit that was placed."""
    today, plan = study.current.plan, solution.plan
    if table_of(today) is None or (method.family == "redeployment" and table_of(plan)):
        return solution
    if plan.redeployment != "home" and table_of(plan) is None:
        note = _REPLACED
    elif method.family in ("siting", "redeployment"):
        note = _DROPPED if method.family == "siting" else "The plan gives up today's move-up table."
    else:
        plan, note = with_table_of(today, plan), _KEPT
    return replace(solution, plan=plan, notes=(*solution.notes, note))
