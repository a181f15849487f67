"""A new base is credited only with what today's bases, searched as hard, cannot give."""

from dataclasses import dataclass, replace

from emscore.analysis.comparison import Difference
from emscore.analysis.outlook import Outlook
from emscore.analysis.results import Simulation
from emscore.methods.search.todays_bases import at_todays_bases, new_bases_of
from emscore.model.errors import InfeasibleError
from emscore.model.progress import Progress
from emscore.wording.new_bases import credit_text


@dataclass(frozen=True, eq=False)
class Credit:
    added: Difference
    """The plan against the same units at today's bases."""
    sentence: str


def credit_new_bases(
    view: Outlook, baseline: Simulation, result: Simulation, progress: Progress
) -> Credit | None:
    """None where the plan has no new base, or today's cannot hold its units."""
    scenario = result.scenario
    if not new_bases_of(view.study, scenario):
        return None
    try:
        plan = at_todays_bases(view.study, scenario, progress)
    except InfeasibleError:
        return None
    twin = view.of(replace(scenario, plan=plan))
    added = Difference(twin, result)
    return Credit(added, credit_text(view.study, Difference(baseline, twin), added))
