"""How much of a plan's gain its new bases can claim, in words."""

from emscore.analysis.comparison import Difference
from emscore.methods.search.todays_bases import new_bases_of
from emscore.model.study import Study
from emscore.wording.figures import yearly_gain_text

_MOST_NAMED = 4


def credit_text(study: Study, anyway: Difference, added: Difference) -> str:
    """`anyway` is what the units gain at today's bases, and `added` what the new ones add to it."""
    scenario = added.other.scenario
    labels = study.region.with_sites(scenario.conditions.new_sites).base_labels
    names = [labels[base] for base in new_bases_of(study, scenario)]
    listed = ", ".join(names) if len(names) <= _MOST_NAMED else f"the {len(names)} new bases"
    text = (
        f"With no new base, the same ambulances can change the calls on time by "
        f"{yearly_gain_text(anyway)} a year. Building {listed} adds {yearly_gain_text(added)}."
    )
    if added.on_time.low is None:
        return f"{text} So few days cannot show whether that is worth it."
    if added.on_time.low > 0:
        return text
    return f"{text} That is no gain beyond chance, so on this evidence it is not worth building."
