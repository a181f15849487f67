"""What the kernel is given, what it keeps track of, and what it records."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from emscore.model.arrays import Bools, Floats, Ints
from emscore.simulation.kernel.network import Network

Records = NDArray[Any]
Indices = NDArray[np.uint64]
"""Unsigned, which spares the kernel a test for a negative index."""
NONE = -1

# A unit's stage. It is free up to CLEARED, which lasts only until it is sent or given a base.
AT_BASE, TO_BASE, CLEARED, OFF_DUTY, ON_BREAK = range(5)
# The stages of a job. TO_SCENE includes turnout, and ASSISTING is all of a second unit's job.
TO_SCENE, ON_SCENE, TO_HOSPITAL, AT_HOSPITAL, ASSISTING = range(5, 10)

_STRETCH = [
    ("stage", np.int64),
    ("call", np.int64),
    ("home", np.int64),  # The base that the roster gives it, or NONE off duty.
    ("sent_by", np.int64),  # Its home when it was given the call.
    ("base", np.int64),  # The base where it stands, or that it is heading for.
    ("origin", np.int64),
    ("node", np.int64),  # It leaves `origin` at `left_min`, and is here from `arrives_min`.
    ("left_min", np.float64),
    ("arrives_min", np.float64),
]
UNIT = np.dtype(
    [
        *_STRETCH,
        ("until_min", np.float64),  # When its stage ends, unless it gets another order first.
        ("break_due_min", np.float64),
        ("type", np.int64),
        ("transports", np.int64),
        ("serves", np.int64),  # The priorities and needs that it may be sent to: see `needs`.
        ("reserved", np.int64),  # Whether it is kept from some priority.
        ("on_table", np.int64),  # Whether a move-up table counts it and moves it.
        ("list", np.int64),  # Its list in `Fleet.first`, or NONE while it cannot be sent.
        ("previous", np.int64),
        ("next", np.int64),
    ]
)
STRETCH = np.dtype([*_STRETCH, ("start_min", np.float64), ("unit", np.int64)])
SERVICE = np.dtype(
    [
        ("unit", np.int32),  # NONE where nobody came.
        ("second", np.int32),
        ("base", np.int16),
        ("type", np.int16),  # The unit's, or until one is sent, the one that is needed.
        ("origin", np.int32),
        ("wait_min", np.float64),
        ("drive_min", np.float64),
        ("cleared_min", np.float64),
    ]
)
POST = np.dtype(
    [
        ("wanted", np.int32),  # By the move-up table's row, as far as there is room.
        ("heading", np.int32),  # The table's free units that stand there or are on their way.
        ("visitors", np.int32),  # Those of them whose home it is not.
        ("room", np.int32),  # Its capacity, less other units of its own and crews on a break.
    ]
)
# The entries of `Fleet.counts`.
AVAILABLE, AMBULANCES_AVAILABLE, WAITING, STRETCHES, EXTRA_MOVES = range(5)


class Jobs(NamedTuple):
    """A row for each call in order of receipt, then one for each further type that a call needs.

    The kernel serves each row as a call of its own.
    """

    order: Ints
    """The calls in the order in which they become ready for a unit."""
    ready_min: Floats
    incident: Ints
    """The first row of the same call."""
    next_need: Ints
    """Its next row, or NONE."""
    need: Ints
    """A type of unit, or ANY_AMBULANCE."""
    clock_ahead_min: Floats
    """Of the local clock, over elapsed time."""
    zone: Ints
    district: Ints
    priority: Ints
    is_measured: Bools
    handling_min: Floats
    turnout_min: Floats
    drive_factor: Floats
    scene_min: Floats
    hospital_node: Ints
    """NONE where nobody is transported."""
    transport_min: Floats
    handover_min: Floats
    second_min: Floats
    longest_drive_min: Floats
    """No unit is sent from farther, in modelled minutes, as in the papers. Empty for no limit."""


class Rota(NamedTuple):
    """From `start_min[k]`, `unit[k]` belongs to `base[variant, k]`, or is off duty at NONE."""

    start_min: Floats
    unit: Ints
    base: Ints
    """Each variant is played on its own, so that one call of the kernel can try many."""
    reserved: Bools
    unit_type: Ints
    """By unit."""


class Types(NamedTuple):
    """By type of unit."""

    serves: Ints
    transports: Bools
    added_min: Floats
    drive_factor: Floats
    """Its drive to a scene is the network's minutes plus `added_min`, times this."""
    main: int


class Breaks(NamedTuple):
    length_min: float
    after_min: float
    """Infinite where there are none."""
    first_min: float = 0.0
    last_min: float = 0.0
    """They are taken from the first call to a day after the last, or the run would never end."""


class Queue(NamedTuple):
    """A doubly linked list of the waiting calls for each priority and need: a lane."""

    first: Ints
    last: Ints
    ahead: Ints
    behind: Ints
    needs: int


class Guard(NamedTuple):
    """A `GuardedDispatch`; with no `base`, the nearest unit always goes."""

    base: Ints
    """By hour of the week, or NONE."""
    drive_min: Floats


class Cover(NamedTuple):
    """A `CoverageRedeployment`; with no `bases`, units return home.

    Each slot of the week has its own groups of zones, from `slot_start[slot]` on. Those that a base
    reaches are listed in `reach_groups`, from `reach_start[slot * all bases + base]` on, and
    the bases that reach a group in `group_bases`, from `group_start[group]` on.
    """

    bases: Ints
    room: Ints
    slot: Ints
    """By hour of the week."""
    slot_start: Ints
    reach_start: Indices
    reach_groups: Indices
    group_start: Indices
    group_bases: Indices
    demand: Floats
    """By group."""
    first_free: Floats
    """By n: the chance that a unit is free while n others are busy."""
    listed: Floats
    """[base, units heading there]: 0, or more the earlier the priority list wants another."""
    drive_penalty: float = 0.0
    min_gain: float = 0.0
    min_move_gain: float = 0.0
    moves_on_call: bool = False
    moves_on_clear: bool = False


class MoveUps(NamedTuple):
    """A `MoveUpTable`; with no `start_min`, there is none.

    The row for n free units is `band * levels + n`, and lists `posts` from `row_start[row]` on.
    """

    start_min: Ints
    """By band."""
    levels: int
    """From none free to the highest, whose row also serves any more."""
    row_start: Indices
    posts: Ints
    room: Ints
    """By base."""


class Rules(NamedTuple):
    lose_calls: bool
    watch_jobs: bool
    """Whether some rule looks at the stage of a unit on a job."""
    divert: bool
    hold: Ints
    """By priority: its calls wait while this many ambulances or fewer are free. Empty for none."""
    types: Types
    return_speed: float
    move_delay_min: float
    guard: Guard
    cover: Cover
    move_ups: MoveUps


class Fleet(NamedTuple):
    dispatch_en_route: bool
    breaks: Breaks
    units: Records
    first: Ints
    """Heads the list of the units that can be sent: at each base, and lastly on the move."""
    bound_for: Ints
    """By base, the free ambulances that stand there or are on their way."""
    posts: Records
    """One POST for each base, as a move-up table last counted them."""
    due_min: Floats
    """A tournament tree of when each unit's stage ends: [1] is the earliest, the leaves last."""
    due_unit: Ints
    counts: Ints
    stretches: Records
    """One STRETCH for each stage of each unit. Empty unless they are wanted.

    Those for which there is no room are only counted.
    """


class Survey(NamedTuple):
    """The redeployment rule's sums, kept up to date from one decision to the next."""

    slot: Ints
    """One entry: the slot of the week that they are for."""
    heading: Ints
    """`Fleet.bound_for` as it was then."""
    in_reach: Ints
    """Of those units, how many reach each group."""
    gains: Ints
    """What one more would add at each base."""
    losses: Ints
    overlaps: Ints


class World(NamedTuple):
    network: Network
    jobs: Jobs
    rota: Rota
    rules: Rules
    fleet: Fleet
    survey: Survey
    queue: Queue
    services: Records
    """One SERVICE for each call."""


def new_survey(cover: Cover, bases: int) -> Survey:
    heading, gains, losses, overlaps = np.zeros((4, bases), dtype=np.int64)
    in_reach = np.zeros(len(cover.demand), dtype=np.int64)
    return Survey(np.array([NONE]), heading, in_reach, gains, losses, overlaps)


def new_queue(jobs: Jobs, types: int) -> Queue:
    first, last = np.empty((2, int(jobs.priority.max(initial=1)) * (types + 1)), dtype=np.int64)
    ahead, behind = np.empty((2, len(jobs.order)), dtype=np.int64)
    return Queue(first, last, ahead, behind, types + 1)


def new_fleet(
    units: int, bases: int, dispatch_en_route: bool, breaks: Breaks, stretches: int
) -> Fleet:
    tree = 2 << (units - 1).bit_length()
    return Fleet(
        dispatch_en_route,
        breaks,
        units=np.zeros(units, dtype=UNIT),
        first=np.empty(bases + 1, dtype=np.int64),
        bound_for=np.empty(bases, dtype=np.int64),
        posts=np.empty(bases, dtype=POST),
        due_min=np.full(tree, np.inf),
        due_unit=np.arange(tree) - tree // 2,
        counts=np.zeros(5, dtype=np.int64),
        stretches=np.empty(stretches, dtype=STRETCH),
    )
