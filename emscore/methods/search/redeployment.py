"""The redeployment rule that does best in the simulator."""

from dataclasses import replace
from typing import Any

import numpy as np

from emscore.methods.budget import Budget
from emscore.methods.covering.mexclp import MEXCLP
from emscore.methods.method import Method, Solution
from emscore.methods.options import option
from emscore.methods.search.allocation import BestAllocationOptions, bases_for
from emscore.methods.search.candidates import Candidate
from emscore.methods.search.climber import Move
from emscore.methods.search.search import Search
from emscore.model.rules import CoverageRedeployment
from emscore.model.study import Study

_SHARE_FOR_HOMES = 0.15
_BUSY_FACTORS, _PENALTIES, _REACH_FACTORS = (0.35, 0.65, 1.0), (0.0, 0.03), (0.9, 1.0)
_MOVE_GAINS = (0.001, 0.003, 0.009, 0.027)
# A rule takes several times as long to play as a fixed plan.
_EFFORTS = (0.2, 0.8)


class BestRedeploymentOptions(BestAllocationOptions):
    extra_moves: float = option(
        2.0,
        "Moves of a waiting crew, per 12 hours",
        "At most this many on average. At 0 a crew changes base only when it clears a call.",
        ge=0,
        le=100,
    )


def best_redeployment(study: Study, options: BestRedeploymentOptions, budget: Budget) -> Solution:
    goal = replace(options.goal(study), most_extra_moves=options.extra_moves)
    search = Search(study, options, bases_for(study, options.candidates), goal, rule="home")
    search.add_own_starts()
    for_homes = budget.part(_SHARE_FOR_HOMES)
    search.add_published([(MEXCLP, {"candidates": options.candidates})], budget.part(0.4))
    homes = search.begin(for_homes)
    homes.run(search.moves, for_homes, _EFFORTS[:1])

    budget.say("Tuning the rule")
    ids = search.ids
    staffed = tuple(ids[base] for base in np.flatnonzero(search.staffed))
    paper = CoverageRedeployment(
        bases=tuple(ids[base] for base in search.bases),
        reach_min=max(0.0, study.reach_min(study.strictest_standard)),
        busy_fraction=search.guide.busy,
        priority_list=staffed,
    )
    order = [ids[base] for base in search.guide.order(search.room, search.peak)]
    climber = search.climber(replace(homes.best, rule=paper))
    search.starts = {climber.best: "dynamic MEXCLP"}
    climber.choose(
        [replace(homes.best, rule=each) for each in _first_rules(paper, order)], budget, 0.5
    )
    if options.extra_moves:
        moving = [
            _set(extra_moves=when, min_move_gain=gain)
            for when in ("on-call", "both")
            for gain in _MOVE_GAINS
        ]
        climber.step(moving, 0.4, budget)
    is_finished = climber.run(
        lambda candidate: _tweaks(candidate, len(staffed), options.extra_moves > 0),
        budget,
        _EFFORTS,
    )

    moves = search.validation.best_known(climber.best).extra_moves
    notes = [f"It moves a waiting crew {moves:.1f} times per 12 hours on average."] if moves else []
    fixed, tuned = (search.validation.best_known(each.best) for each in (homes, climber))
    if search.goal(fixed) > search.goal(tuned):
        notes.append("No rule did better than sending every ambulance back to these home bases.")
    return search.solution(climber, is_finished, notes=notes)


def _first_rules(paper: CoverageRedeployment, order: list[str]) -> list[CoverageRedeployment]:
    """A coarse grid around the paper's rule, and priority lists of several lengths."""
    rules = [
        replace(
            paper,
            busy_fraction=round(paper.busy_fraction * busy, 3),
            drive_penalty=penalty,
            reach_min=paper.reach_min * reach,
        )
        for busy in _BUSY_FACTORS
        for penalty in _PENALTIES
        for reach in _REACH_FACTORS
    ]
    for base in paper.priority_list:
        order = (
            order[: order.index(base)] + order[order.index(base) + 1 :] if base in order else order
        )
    lengths = {len(order) // 3, 2 * len(order) // 3, len(order)}
    return rules + [
        replace(paper, priority_list=(*paper.priority_list, *order[:length]))
        for length in sorted(lengths)
    ]


def _set(**settings: Any) -> Move[Candidate]:
    def move(candidate: Candidate) -> Candidate:
        assert isinstance(candidate.rule, CoverageRedeployment)
        return replace(candidate, rule=replace(candidate.rule, **settings))

    return move


def _tweaks(candidate: Candidate, fixed: int, may_move: bool) -> list[Move[Candidate]]:
    """A step up and down in each number, and edits of the list beyond its first `fixed` bases."""
    rule = candidate.rule
    assert isinstance(rule, CoverageRedeployment)
    changes = [_set(by_time_of_day=not rule.by_time_of_day)]
    for factor in (0.5, 0.75, 1.3, 2.0):
        changes += [
            _set(busy_fraction=round(min(max(rule.busy_fraction, 0.01) * factor, 0.95), 3)),
            _set(drive_penalty=round(max(rule.drive_penalty, 0.01) * factor, 4)),
            _set(reach_min=round(rule.reach_min * factor**0.15, 2)),
        ]
        if rule.extra_moves != "none":
            changes.append(_set(min_move_gain=float(f"{rule.min_move_gain * factor**0.7:.2g}")))
    if may_move:
        gain = rule.min_move_gain or _MOVE_GAINS[-1]
        changes += [
            _set(extra_moves=when, min_move_gain=gain) for when in ("none", "on-call", "both")
        ]
    listed = rule.priority_list
    if rule.extra_moves == "none":
        changes += [_set(priority_list=(*listed, base)) for base in rule.bases[:40]]
    changes += [
        _set(priority_list=listed[:place] + listed[place + 1 :])
        for place in range(fixed, len(listed))
    ]
    return changes


BEST_REDEPLOYMENT = Method(
    name="best-redeployment",
    family="redeployment",
    goal="The rule with the most calls on time, by simulation",
    source="emscore's own search on the simulator, from dynamic MEXCLP.",
    options=BestRedeploymentOptions,
    run=best_redeployment,
)
