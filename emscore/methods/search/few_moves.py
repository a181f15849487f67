"""The best one, two and three moves from today's plan."""

from emscore.fleet.by_type import part_for, whole_plan
from emscore.methods.budget import Budget
from emscore.methods.search.allocation import BestAllocationOptions
from emscore.methods.search.search import Search
from emscore.model.plan import Plan
from emscore.model.progress import Progress
from emscore.model.study import Study

MOST_MOVES = 3
# The first sets how many calls each move is tested on. The second only guards a huge study.
_NOMINAL_SECONDS, _MOST_SECONDS = 20, 120
_EFFORT = 1.5


def best_few_moves(study: Study, progress: Progress) -> list[Plan]:
    """Plans that move one unit, two and three, for as long as a further move gains.

    Where there are several types of unit, the moves are of the first that transports.
    """
    study = part_for(study, "")
    options = BestAllocationOptions.model_validate({"time_limit": _NOMINAL_SECONDS})
    search = Search(study, options, study.region.bases_in_use, options.goal(study))
    budget = Budget.of(_MOST_SECONDS, Progress(stop=progress.stop))
    climber, plans = search.climber(search.today), []
    for most in range(1, MOST_MOVES + 1):
        progress.checkpoint((most - 1) / MOST_MOVES, f"Trying moves of {most} of the ambulances")
        search.options = options.model_copy(update={"max_moves": most})
        climber.run(search.moves, budget, [_EFFORT])
        if climber.best.moves_from(search.today) < most:
            break
        plans.append(whole_plan(study, search.plan(climber.best)))
    progress.checkpoint(1, "Done")
    return plans
