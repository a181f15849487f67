"""What the planner is told of an inferred roster."""

from collections import defaultdict

from emscore.assembly.notes import Notes
from emscore.assembly.roster.infer import InferredRoster
from emscore.model.errors import counted, some_of

GIVE_A_ROSTER = "on the Fleet page, or under [fleet] roster in the study file"
UNKNOWN_POSTS = (
    "The log does not show where the ambulances wait: they keep to no one base. Their bases are a "
    "guess, and so is any advice about moving them. Give their posting plan as a move-up table, on "
    "the Fleet page or under [fleet] move_ups in the study file."
)


def tell(roster: InferredRoster, notes: Notes) -> None:
    inference = roster.inference
    notes.assumptions.append(_summary(roster))
    if roster.changes:
        notes.assumptions.append(_changes(roster))
    if inference.spares:
        notes.assumptions.append(
            f"Taken for spare vehicles, as they work only now and then: {some_of(inference.spares)}"
            ". They are not in today's plan, and a unit that they stand in for keeps its shifts."
        )
    if inference.rotating:
        notes.assumptions.append(
            f"No weekly pattern fits the days of {counted(len(inference.rotating), 'call sign')} "
            f"({some_of(inference.rotating)}). The shifts shown keep about as many on duty in each "
            "hour of the week as the log does, and are not any one crew's."
        )
    if roster.without_room:
        notes.warnings.append(
            f"No base has room for {some_of(roster.without_room)}, so today's plan has fewer "
            "ambulances than the log. Raise the bases' capacities, or leave them blank."
        )


def _summary(roster: InferredRoster) -> str:
    plan = roster.plan
    fewest = min(sum(each.units for each in period.postings) for period in plan.week)
    size = f"{fewest} to {plan.fleet_size}" if fewest < plan.fleet_size else f"{fewest}"
    if roster.inference.units_roam:
        placed = "posted where they would keep drives shortest"
    else:
        placed = "each at the base that best explains its jobs"
    return (
        f"Today's plan is inferred from the log's unit ids: {counted(len(plan.roster), 'unit')}, "
        f"{size} on duty and {plan.mean_units:.1f} on average, {placed}. Correct it "
        f"{GIVE_A_ROSTER}."
    )


def _changes(roster: InferredRoster) -> str:
    alike = defaultdict(list)
    for call_sign, change in roster.changes.items():
        alike[change].append(call_sign)
    listed = [f"{some_of(alike[day, kind])} {kind} on {day}" for day, kind in sorted(alike)]
    text = (
        f"The roster changed during the log, and today's plan is the one in force from "
        f"{roster.inference.changed_on}: {'; '.join(listed[-8:])}."
    )
    if roster.used_held_out_days:
        text += " The held-out days were needed to read it."
    return text
