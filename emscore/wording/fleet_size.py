"""How many ambulances are needed, in words that claim no more than the intervals allow."""

from collections.abc import Sequence

from emscore.analysis.metrics import Verdict
from emscore.model.errors import counted
from emscore.model.plan import Plan
from emscore.wording.plans import unit_hours


def size_text(plan: Plan, among: Sequence[Plan]) -> str:
    """In unit-hours if any of the plans has shifts, so that all are in one measure."""
    if any(each.periods for each in among):
        return f"{unit_hours(plan):,.0f} unit-hours a week"
    return counted(plan.fleet_size, "ambulance")


def size_sentence(plans: Sequence[Plan], verdicts: Sequence[Verdict], today: Plan) -> str:
    """The `plans` go from the smallest to the largest, each with its verdict on all standards."""
    sizes = [size_text(plan, plans) for plan in plans]
    numbers = [size.split()[0] for size in sizes]
    has_shifts = any(plan.periods for plan in plans)
    now = f"{unit_hours(today):,.0f}" if has_shifts else f"{today.mean_units:.3g}"
    missed = [index for index, verdict in enumerate(verdicts) if verdict == "missed"]
    least = max(missed, default=-1) + 1
    sure = next((index for index in range(least, len(plans)) if verdicts[index] == "met"), None)
    if least == len(plans):
        return f"Even {sizes[-1]} would fall short of the standards, against {now} today."
    if sure is None and not missed:
        span = sizes[0] if len(plans) == 1 else f"{numbers[0]} to {sizes[-1]}"
        return f"With {span} the standards are too close to call. Today has {now}."
    if sure is None:
        return (
            f"Meeting every standard takes more than {sizes[least - 1]}, against {now} today. How "
            "many more is too close to call."
        )
    if not missed:
        return f"Every standard is met with {sizes[sure]}, against {now} today. Fewer may do."
    # The sizes between the last that misses and the next that was tried are not ruled out.
    is_next = plans[least].mean_units - plans[least - 1].mean_units <= 1 + 1e-6
    if not is_next:
        need = f"more than {numbers[least - 1]} and at most {sizes[sure]}"
    else:
        need = sizes[sure] if sure == least else f"{numbers[least]} to {sizes[sure]}"
    return f"Meeting every standard takes {need}, against {now} today."
