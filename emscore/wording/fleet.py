"""Today's fleet in words: what it is, and where that comes from."""

from collections import Counter
from collections.abc import Sequence

from emscore.model.errors import counted, some_of
from emscore.model.inference import Certainty
from emscore.model.study import Study
from emscore.model.unit import Unit
from emscore.wording.plans import unit_hours, units_text

CERTAINTIES: dict[Certainty, str] = {"sure": "sure", "likely": "likely", "unsure": "a guess"}


def fleet_sentence(study: Study, units: Sequence[Unit]) -> str:
    plan = study.current.plan
    on_duty = units_text(plan).replace("\N{EN DASH}", " to ")
    return (
        f"{counted(len(units), 'unit')} at {counted(len(plan.peak_units), 'base')}: {on_duty} on "
        f"duty, {unit_hours(plan):,.0f} unit-hours a week."
    )


def origin_text(study: Study) -> str:
    if (inference := study.inference) is None:
        if study.current.plan.roster:
            return "As you gave it."
        return "You gave numbers by base, so the call signs are made up. Type your own below."
    if not inference.guesses:
        return "Inferred from the log when the study was saved, and kept as it was then."
    counts = Counter(guess.certainty for guess in inference.guesses.values())
    told = ", ".join(f"{counts[key]} {words}" for key, words in CERTAINTIES.items() if counts[key])
    parts = [f"Inferred from the log. How sure each unit's base and shifts are: {told}."]
    if inference.rotating:
        parts.append(
            f"The days of {counted(len(inference.rotating), 'call sign')} follow no weekly "
            "pattern, so their shifts only keep the right number on duty in an average week."
        )
    if day := inference.changed_on:
        parts.append(f"The roster changed around {day.day} {day:%B %Y}, and this is the latest.")
    if inference.spares:
        parts.append(f"Left out as spares: {some_of(inference.spares, 8)}.")
    return " ".join(parts)
