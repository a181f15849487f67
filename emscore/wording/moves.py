"""Advice as instructions: one line for each unit that changes."""

from collections.abc import Mapping, Sequence

from emscore.fleet.changes import Transfer, UnitChange, changes_between
from emscore.io.times.week import days_text
from emscore.model.arrays import DAY_MIN
from emscore.model.plan import Plan
from emscore.model.study import Study
from emscore.model.unit import EVERY_DAY, Shift, Unit, clock_text

NO_MOVES = "No ambulance changes its base or its shifts."


def instructions(study: Study, before: Plan, after: Plan) -> dict[str, str]:
    """By call sign. `study.region` must have the bases of both plans."""
    names, changes = study.region.base_labels, changes_between(study, before, after)
    return {each.call_sign: instruction(each, names) + _doubt(study, each) for each in changes}


def guess_caveat(study: Study) -> str | None:
    """What must stand beside any advice, where today's plan is not known."""
    if study.current_is_assumed:
        return (
            "Today's real deployment is not known. The starting point here is a default plan, so "
            "a gain over it need not be a gain over today."
        )
    if study.posts_are_unknown:
        return (
            "Advice about moving these ambulances rests on a guess: they roam, and the log does "
            "not show where they wait. Give their move-up table on the Fleet page."
        )
    return None


def instruction(change: UnitChange, names: Mapping[str, str]) -> str:
    # "Move 54" would read as a number of ambulances.
    name = f"unit {change.call_sign}" if change.call_sign.isdigit() else change.call_sign
    before, after = change.before, change.after
    if before and after and after.type and before.type.casefold() != after.type.casefold():
        if before.duties == after.duties:
            return f"Make {name} a unit of the type {after.type}."
        name = f"{name} (now {after.type})"
    if transfers := change.transfers:
        return " ".join(_transfer(name, each, names) for each in transfers)
    if before and after:
        return f"Have {name} work {_work(after, names)}, instead of {_work(before, names)}."
    if before:
        return f"Withdraw {name}, {_work(before, names)}."
    assert after is not None
    return f"Add {name}{f' ({after.type})' * bool(after.type)}, {_work(after, names)}."


def when_text(shifts: Sequence[Shift]) -> str:
    """Such as 'Mon-Fri 09:00 to 17:00'."""
    if [(shift.days, shift.length_min) for shift in shifts] == [(EVERY_DAY, DAY_MIN)]:
        return "at all hours"
    runs: list[list[Shift]] = []
    for shift in shifts:
        if runs and _takes_over(shift, runs[-1][-1]):
            runs[-1].append(shift)
        else:
            runs.append([shift])
    return " and ".join(map(_run_text, runs))


def _takes_over(shift: Shift, earlier: Shift) -> bool:
    later, start_min = divmod(earlier.start_min + earlier.length_min, DAY_MIN)
    days = {(day + later) % 7 for day in earlier.days}
    return (set(shift.days), shift.start_min) == (days, start_min)


def _run_text(shifts: Sequence[Shift]) -> str:
    """Of shifts that follow each other with no gap."""
    first, last = shifts[0], shifts[-1]
    changes = " and ".join(clock_text(shift.start_min) for shift in shifts[1:])
    return (
        f"{days_text(first.days).replace('Every', 'every')} {clock_text(first.start_min)} to "
        + clock_text(last.start_min + last.length_min)
        + (f" (new crew at {changes})" if changes else "")
    )


def _transfer(name: str, transfer: Transfer, names: Mapping[str, str]) -> str:
    shift, subject = transfer.shifts[0], f"{name}, {when_text(transfer.shifts)},"
    if shift.base == transfer.source:
        verb = "Reserve" if shift.reserved else "Stop reserving"
        return f"{verb} {subject} at {names[shift.base]} for priority 1."
    move = f"Move {subject} from {names[transfer.source]} to {names[shift.base]}"
    if shift.reserved == transfer.was_reserved:
        return f"{move}."
    return f"{move}, and {'reserve' if shift.reserved else 'stop reserving'} it for priority 1."


def _work(unit: Unit, names: Mapping[str, str]) -> str:
    places = dict.fromkeys((shift.base, shift.reserved) for shift in unit.shifts)
    return "; ".join(
        when_text([each for each in unit.shifts if (each.base, each.reserved) == (base, reserved)])
        + f" at {names[base]}"
        + (", reserved for priority 1" if reserved else "")
        for base, reserved in places
    )


def _doubt(study: Study, change: UnitChange) -> str:
    if study.inference is None or study.posts_are_unknown:
        return ""
    guess = study.inference.guesses.get(change.call_sign)
    return " Its base today is a guess." if guess and guess.base == "unsure" else ""
