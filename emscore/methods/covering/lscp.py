"""The location set covering problem: Toregas et al. (1971)."""

import math

import numpy as np

from emscore.methods.budget import Budget
from emscore.methods.covering.coverage import reach_note, zones_in_reach
from emscore.methods.covering.sites import ClassicOptions, Sites
from emscore.methods.method import Method, Solution
from emscore.methods.options import option
from emscore.methods.solver import Program
from emscore.model.arrays import Bools
from emscore.model.errors import InfeasibleError, counted, some_of
from emscore.model.study import Study


class LscpOptions(ClassicOptions):
    skip_unreachable: bool = option(
        False, "Leave out zones that no site reaches", "Otherwise they make the request impossible."
    )


def smallest_cover(
    sites: Sites, reaches: Bools, budget: Budget, enough: int | None = None
) -> tuple[Bools, int]:
    """Sites that reach every zone of [site, zone], and a number that no cover is below.

    The search stops as soon as it is known whether `enough` sites can do it.
    """
    best = sites.kept.copy()
    while (bare := ~reaches[best].any(axis=0)).any():
        best[reaches[:, bare].sum(axis=1).argmax()] = True
    if budget.spent or (enough is not None and best.sum() <= enough):
        return best, max(1, int(sites.kept.sum()))
    program = Program("minimise")
    is_open = sites.add_to(program, weight=1)
    for column in np.unique(reaches, axis=1).T:
        program.require((1, is_open[column]), at_least=1)
    answer = program.load().solve(budget, start=best.astype(float), tolerance=0.999, target=enough)
    if answer.values is not None and answer.whole(is_open).sum() < best.sum():
        best = answer.whole(is_open) == 1
    return best, max(1, math.ceil((answer.bound or 0) - 1e-6))


def lscp(study: Study, options: LscpOptions, budget: Budget) -> Solution:
    sites, notes = Sites(study, options), [reach_note(study)]
    reaches = zones_in_reach(study, sites.fleet)[:, sites.zones]
    if (missed := ~reaches.any(axis=0)).any():
        names = some_of(study.region.zones.ids[zone] for zone in sites.zones[missed])
        what = f"{counted(int(missed.sum()), 'zone')} ({sites.demand[missed].sum():.1%} of demand)"
        if not options.skip_unreachable:
            standard = study.strictest_standard
            enough_min = (
                sites.minutes.min(axis=0).max() + standard.minutes - study.reach_min(standard)
            )
            raise InfeasibleError(
                f"No site reaches {what} in time: {names}. Add a site near them, lengthen the "
                f"standard to {math.ceil(10 * enough_min) / 10:g} min, or leave them out "
                "(skip_unreachable)."
            )
        notes.append(f"Left out, because no site reaches them in time: {what}.")
    budget.say("Solving")
    is_open, least = smallest_cover(sites, reaches[:, ~missed], budget)
    count = int(is_open.sum())
    return sites.solution(
        is_open,
        "optimal" if count <= least else "time-limit",
        count,
        least,
        "Number of bases",
        notes,
    )


LSCP = Method(
    name="lscp",
    family="siting",
    goal="Fewest bases that reach everywhere in time",
    source="Location set covering (LSCP; Toregas et al. 1971).",
    options=LscpOptions,
    run=lscp,
    needs_log=False,
)
