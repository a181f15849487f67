"""The best one, two and three changes to today's plan."""

from emscore.methods.budget import Budget
from emscore.methods.search.allocation import BestAllocationOptions
from emscore.methods.search.climb import Climb
from emscore.methods.search.search import Search
from emscore.model.plan import Plan
from emscore.model.progress import Progress
from emscore.model.study import Study

MOST_CHANGES = 3
# The first sets how many calls each change is tested on. The second only guards a huge study.
_NOMINAL_SECONDS, _MOST_SECONDS = 12, 120
_EFFORT = 1.5


def best_changes(study: Study, progress: Progress) -> list[Plan]:
    """Plans that move one ambulance, two and three, for as long as a further move gains."""
    options = BestAllocationOptions.model_validate({"time_limit": _NOMINAL_SECONDS})
    search = Search(study, options, study.region.bases_in_use, options.goal(study))
    budget = Budget.of(_MOST_SECONDS, Progress(stop=progress.stop))
    best, plans = search.today, []
    for most in range(1, MOST_CHANGES + 1):
        progress.checkpoint((most - 1) / MOST_CHANGES, f"Trying moves of {most} of the ambulances")
        search.options = options.model_copy(update={"max_moves": most})
        climb = Climb(search.judge, search.allows, [best])
        climb.run(search.moves, budget, [_EFFORT])
        if (best := climb.best).moves_from(search.today) < most:
            break
        plans.append(best.plan)
    progress.checkpoint(1, "Done")
    return plans
