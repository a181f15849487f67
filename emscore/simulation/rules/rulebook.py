"""A study's operations and a plan's rules, as the tables that the kernel reads."""

from collections import Counter
from functools import lru_cache
from typing import Literal

import numpy as np

from emscore.demand.coverage import Coverage
from emscore.demand.model import fit_demand
from emscore.model.arrays import WEEK_HOURS, Floats, Ints
from emscore.model.caching import cached_per_owner
from emscore.model.move_ups import MoveUpTable
from emscore.model.operations import Hold
from emscore.model.plan import Redeployment
from emscore.model.rules import CoverageRedeployment, GuardedDispatch
from emscore.model.standard import ON_TIME_TOLERANCE_MIN
from emscore.model.study import Study
from emscore.model.unit_types import UnitType, main_type
from emscore.simulation.kernel.state import NONE, Cover, Guard, Indices, MoveUps, Rules, Types
from emscore.simulation.rules.needs import serves

_NO_INTS, _NO_INDICES, _NO_FLOATS = np.zeros(0, np.int64), np.zeros(0, np.uint64), np.zeros(0)
_NO_GUARD = Guard(_NO_INTS, _NO_FLOATS)
_NO_COVER = Cover(
    bases=_NO_INTS,
    room=_NO_INTS,
    slot=_NO_INTS,
    slot_start=_NO_INTS,
    reach_start=_NO_INDICES,
    reach_groups=_NO_INDICES,
    group_start=_NO_INDICES,
    group_bases=_NO_INDICES,
    demand=_NO_FLOATS,
    first_free=_NO_FLOATS,
    listed=np.zeros((0, 1)),
)
_NO_MOVE_UPS = MoveUps(_NO_INTS, 0, _NO_INDICES, _NO_INTS, _NO_INTS)
_ANY_ROOM = 2**31 - 1


def rules_for(
    study: Study,
    units: int,
    redeployment: Redeployment = "home",
    dispatch: Literal["nearest"] | GuardedDispatch = "nearest",
) -> Rules:
    return Rules(
        lose_calls=study.operations.when_all_busy == "lose",
        watch_jobs=study.operations.divert,
        divert=study.operations.divert,
        hold=_hold(study.operations.hold),
        types=_types(study.unit_types, study.operations.drives_by_type),
        return_speed=float(study.operations.return_speed),
        move_delay_min=float(study.operations.move_delay_min),
        guard=_NO_GUARD if dispatch == "nearest" else _guard(study, dispatch),
        cover=_cover(study, redeployment, units),
        move_ups=_move_ups(study, redeployment),
    )


def _hold(holds: tuple[Hold, ...]) -> Ints:
    free = np.full(max((each.priority + 1 for each in holds), default=0), NONE)
    for each in holds:
        free[each.priority] = max(free[each.priority], each.free)
    return free


@lru_cache(maxsize=16)
def _types(types: tuple[UnitType, ...], drives: tuple[tuple[float, float], ...]) -> Types:
    added_min, factor = np.array([*drives, *[(0.0, 1.0)] * len(types)]).T.copy()
    return Types(
        serves=np.array([serves(types, index) for index in range(len(types))], dtype=np.int64),
        transports=np.array([each.transports for each in types]),
        added_min=added_min,
        drive_factor=factor,
        main=main_type(types),
    )


def _guard(study: Study, rule: GuardedDispatch) -> Guard:
    bases = [NONE if base is None else study.region.base_index[base] for base in rule.bases]
    limits = [np.inf if minutes is None else minutes for minutes in rule.drive_min]
    return Guard(np.repeat(bases, WEEK_HOURS // len(bases)), np.array(limits, dtype=float))


def _room(study: Study) -> Ints:
    room = [_ANY_ROOM if base.capacity is None else base.capacity for base in study.region.bases]
    return np.array(room, dtype=np.int64).clip(max=_ANY_ROOM)


def _move_ups(study: Study, table: Redeployment) -> MoveUps:
    if not isinstance(table, MoveUpTable):
        return _NO_MOVE_UPS
    levels, index = max(map(len, table.bands)) + 1, study.region.base_index
    rows = [table.posts(band, free) for band in range(len(table.bands)) for free in range(levels)]
    return MoveUps(
        start_min=np.array(table.starts_min, dtype=np.int64),
        levels=levels,
        row_start=_indices(np.cumsum([0, *map(len, rows)])),
        posts=np.array([index[post] for row in rows for post in row], dtype=np.int64),
        room=_room(study),
    )


def _cover(study: Study, rule: Redeployment, units: int) -> Cover:
    if not isinstance(rule, CoverageRedeployment):
        return _NO_COVER
    return _reach(study, rule.reach_min, rule.by_time_of_day)._replace(
        bases=np.array([study.region.base_index[base] for base in rule.bases], dtype=np.int64),
        room=_room(study),
        first_free=(1.0 - rule.busy_fraction) * rule.busy_fraction ** np.arange(units + 1),
        listed=_listed_worth(study, rule),
        drive_penalty=float(rule.drive_penalty),
        min_gain=float(rule.min_gain),
        min_move_gain=float(max(rule.min_gain, rule.min_move_gain)),
        moves_on_call=rule.extra_moves in ("on-call", "both"),
        moves_on_clear=rule.extra_moves in ("on-clear", "both"),
    )


@cached_per_owner(16)
def _reach(study: Study, reach_min: float, by_time_of_day: bool) -> Cover:
    """The part of a `Cover` that says which bases reach which demand, in each slot of the week."""
    demand, speed = np.tile(study.zone_demand, (WEEK_HOURS, 1)), np.ones(WEEK_HOURS)
    if by_time_of_day:
        speed = np.tile(study.operations.speed_by_hour, 7)
        if study.log is not None:
            demand = fit_demand(study.region, study.log).zone_shares_by_hour
    kinds, slot = np.unique(np.column_stack([speed, demand]), axis=0, return_inverse=True)
    by_base, by_group, minutes = [], [], study.region.base_minutes
    for kind in kinds:
        coverage = Coverage.of(minutes <= kind[0] * reach_min + ON_TIME_TOLERANCE_MIN, kind[1:])
        # Groups that equally many bases reach lie together, which makes the loops predictable.
        order = np.argsort(coverage.reaches.sum(axis=0), kind="stable")
        by_base.append(coverage.reaches[:, order])
        by_group.append(coverage.demand[order])
    slot_start = np.cumsum([0, *map(len, by_group)], dtype=np.int64)
    groups = [first + each.nonzero()[1] for first, each in zip(slot_start, by_base, strict=False)]
    reached_by = np.hstack(by_base).T
    return _NO_COVER._replace(
        slot=slot.ravel().astype(np.int64),
        slot_start=slot_start,
        reach_start=_indices(np.append(0, np.cumsum([each.sum(axis=1) for each in by_base]))),
        reach_groups=_indices(np.concatenate(groups)),
        group_start=_indices(np.append(0, np.cumsum(reached_by.sum(axis=1)))),
        group_bases=_indices(reached_by.nonzero()[1]),
        demand=np.concatenate(by_group),
    )


def _listed_worth(study: Study, rule: CoverageRedeployment) -> Floats:
    """[base, units heading there], in steps that outweigh any gain. The last column is 0."""
    seen: Counter[str] = Counter()
    depth = max(Counter(rule.priority_list).values(), default=0)
    worth = np.zeros((len(study.region.bases), depth + 1))
    for place, base in enumerate(rule.priority_list):
        worth[study.region.base_index[base], seen[base]] = 2 * (len(rule.priority_list) - place)
        seen[base] += 1
    return worth


def _indices(values: Ints) -> Indices:
    return np.ascontiguousarray(values, dtype=np.uint64)
