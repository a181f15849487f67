"""The report's first sentence, which claims no more than the intervals allow."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from emscore.analysis.comparison import Difference
from emscore.analysis.results import Simulation
from emscore.report.options import Option, is_gain
from emscore.wording.figures import share_text, standards_sentence
from emscore.wording.plans import unit_hours


@dataclass(frozen=True, eq=False)
class Recommendation:
    sentence: str
    remarks: tuple[str, ...]
    """What must be read with the sentence."""
    subject: Option | None
    """What the rest of the report looks at closely."""
    adopts: bool = False

    def on_a_poor_fit(self) -> "Recommendation":
        """The sentence is quoted without its page, so it must carry the doubt itself."""
        advice = self.sentence[0].lower() + self.sentence[1:]
        sentence = f"Provisionally, as the model fits the log poorly, {advice}"
        return replace(self, sentence=sentence) if self.adopts else self


def recommend(today: Simulation, options: Sequence[Option]) -> Recommendation:
    """`options` are in order of merit on other calls than these, which only test them."""
    if not options:
        remark = "No other plan was tested, so no change is recommended."
        return Recommendation(standards_sentence(today), (remark,), None)
    plans = [each for each in options if each.is_new_plan]
    if not plans:
        return _only_conditions(options[0])
    rivals = [each for each in plans if not each.conditions] or plans
    ahead = [each for each in rivals if is_gain(each.difference.on_time, len(rivals))]
    if harmless := [each for each in ahead if not (each.worse_on or each.builds_in_vain)]:
        # Any plan gains by adding ambulances, so a gain that costs nothing comes first.
        best = min(harmless, key=lambda each: each.extra_hours > 0)
        remarks = (*_remarks(best), *_about_rivals(best, rivals))
        return Recommendation(_adopt(best), remarks, best, adopts=True)
    for each in rivals:
        if each.worse_on and (each in ahead or each.better_on(len(rivals))):
            remarks = (each.difference.sentence, *_remarks(each))
            return Recommendation(_trade_off(each), remarks, each)
    if in_vain := [each for each in ahead if each.builds_in_vain]:
        sentence = (
            f"“{in_vain[0].name}” is not recommended: its new bases add no clear gain to what "
            "today's bases can give."
        )
        return Recommendation(sentence, tuple(_remarks(in_vain[0])), in_vain[0])
    return _no_change(rivals)


def _adopt(option: Option) -> str:
    opening = f"With {option.conditions}, adopt" if option.conditions else "Adopt"
    price = (
        f", if {option.extra_hours:,.0f} more unit-hours a week can be paid for"
        if option.extra_hours > 0
        else ""
    )
    result = option.difference.sentence.removeprefix(option.name)
    return f"{opening} “{option.name}”{price}: it{result}"


def _trade_off(option: Option) -> str:
    better = _listed(option.better_on()) or "calls on time overall"
    return (
        f"“{option.name}” is a trade-off for the board to weigh: it does better on {better}, and "
        f"worse on {_listed(option.worse_on)}."
    )


def _no_change(rivals: Sequence[Option]) -> Recommendation:
    best, remarks = rivals[0], _remarks(rivals[0])
    reason = best.difference.sentence
    if is_gain(best.difference.on_time):
        reason = (
            f"“{best.name}” comes out ahead, but as the best of {len(rivals)} plans tried, its "
            "lead may be luck."
        )
    if better := best.better_on(len(rivals)):
        remarks.insert(0, f"It does clearly better on {_listed(better)}.")
    return Recommendation(f"No change is recommended: {reason}", tuple(remarks), best)


def _only_conditions(option: Option) -> Recommendation:
    difference = option.difference
    if not option.conditions:
        sentence = f"No change is recommended: “{option.name}” is the plan already in use."
        return Recommendation(sentence, (standards_sentence(difference.baseline),), None)
    before, after = (
        share_text(each.on_time.value) for each in (difference.baseline, difference.other)
    )
    is_clear = is_gain(difference.on_time) or is_gain(difference.on_time.times(-1))
    sentence = (
        f"No new plan was tested: with {option.conditions}, the share of calls on time goes from "
        f"{before} to {after}{'' if is_clear else ', which may be chance'}."
    )
    remark = "The plan is the same in both. The conditions differ, and they make the difference."
    return Recommendation(sentence, (remark, standards_sentence(difference.other)), option)


def _remarks(option: Option) -> list[str]:
    before, after = (
        unit_hours(each.scenario.plan)
        for each in (option.difference.baseline, option.difference.other)
    )
    if option.extra_hours:
        remarks = [
            f"The plans do not cost the same: it has {after:,.0f} unit-hours a week against "
            f"{before:,.0f} ({after / before - 1:+.1%}). The results include that."
        ]
    else:
        remarks = [f"It needs no more ambulance time: both have {after:,.0f} unit-hours a week."]
    if option.conditions:
        remarks.append(
            f"These are not today's conditions: both plans were run with {option.conditions}."
        )
    return [*remarks, *option.costs, standards_sentence(option.difference.other)]


def _about_rivals(best: Option, rivals: Sequence[Option]) -> list[str]:
    remarks = []
    for rival in rivals:
        if rival is best or rival.conditions != best.conditions:
            continue
        lead = Difference(rival.difference.other, best.difference.other).on_time
        if is_gain(lead.times(-1)):
            extra_hours = rival.extra_hours - best.extra_hours
            drawback = (
                f"does worse than today on {_listed(rival.worse_on)}"
                if rival.worse_on
                else f"needs {extra_hours:,.0f} more unit-hours a week"
                if extra_hours > 0
                else "its new bases add no clear gain"
                if rival.builds_in_vain
                else "it did less well on the calls that the choice was made on"
            )
            remarks.append(f"“{rival.name}” reaches still more calls on time, but {drawback}.")
        elif not is_gain(lead):
            remarks.append(f"“{rival.name}” cannot be told apart from it by calls on time.")
    return remarks


def _listed(labels: Sequence[str]) -> str:
    return " and ".join(f"“{label}”" for label in labels)
