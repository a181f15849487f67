"""A file's entries put together as one table: the bands of the day, and each one's levels."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import accumulate

from emscore.io.move_ups.cells import NO_POST, UNTIL_THE_NEXT, Level
from emscore.io.move_ups.layouts import Entry
from emscore.io.times.week import Hours
from emscore.model.arrays import DAY_MIN
from emscore.model.errors import InputError, counted
from emscore.model.limits import MOST_LEVELS
from emscore.model.move_ups import Levels, MoveUpTable
from emscore.model.region import Region
from emscore.model.unit import clock_text


def table_from(entries: Sequence[Entry], region: Region, notes: list[str]) -> MoveUpTable:
    """An error begins with the row."""
    by_hours = defaultdict(list)
    for entry in entries:
        by_hours[entry.hours].append(entry)
    if None in by_hours and len(by_hours) > 1:
        raise _fault(
            by_hours[None][0], "These posts have no hours, while others do. Give them theirs too."
        )
    bands: dict[int, Levels] = {}
    timed = sorted((hours or Hours(0, DAY_MIN), own) for hours, own in by_hours.items())
    for number, (hours, own) in enumerate(timed):
        bands[hours.start_min] = _levels(own, region, notes)
        later, theirs = timed[(number + 1) % len(timed)]
        room_min = later.start_min - hours.start_min + (DAY_MIN if theirs is timed[0][1] else 0)
        if hours.length_min > room_min or not room_min:
            raise _fault(
                theirs[0],
                f"The hours from {clock_text(later.start_min)} overlap those from "
                f"{clock_text(hours.start_min)}. End each band where the next begins.",
            )
        # 07:00-18:59 leaves no gap before 19:00.
        if hours.length_min not in (room_min, room_min - 1, UNTIL_THE_NEXT):
            bands[end_min := (hours.start_min + hours.length_min) % DAY_MIN] = ()
            notes.append(
                f"no posts are given from {clock_text(end_min)} to {clock_text(later.start_min)}, "
                "so ambulances then wait at their own bases."
            )
    starts = sorted(bands)
    return MoveUpTable(tuple(map(bands.__getitem__, starts)), (*starts,) if starts[1:] else (0,))


def _levels(entries: list[Entry], region: Region, notes: list[str]) -> Levels:
    rows: dict[int, list[str]] = {}
    short = []
    for level, (entry, posts) in _by_level(entries, notes).items():
        highest = max(level.low, len(posts)) if level.high is None else level.high
        _check(entry, highest, posts, region)
        for free in range(max(level.low, 1), highest + 1):
            if free in rows:
                raise _fault(entry, f"Level {free} is given twice. Keep one of its rows.")
            rows[free] = [post for post in posts[:free] if post != NO_POST]
        short += [level.low] if len(posts) < level.low else []
    if short:
        notes.append(
            f"level {short[0]} has fewer posts than ambulances"
            + (f", as do {counted(len(short) - 1, 'other level')}" if short[1:] else "")
            + ". Those left over wait at their own bases."
        )
    return tuple(tuple(rows.get(free + 1, ())) for free in range(max(rows, default=0)))


def _by_level(entries: list[Entry], notes: list[str]) -> dict[Level, tuple[Entry, list[str]]]:
    """Each level's posts in full, with the last entry that gave it one."""
    groups: dict[Level, tuple[Entry, list[str]]] = {}
    for entry in filter(lambda each: each.posts, entries):
        level = entry.level or Level(len(groups) + 1, len(groups) + 1)
        groups[level] = entry, [*groups.get(level, (entry, []))[1], *entry.posts]
    groups = dict(sorted(groups.items(), key=lambda item: item[0].low))
    lows, sizes = [level.low for level in groups], [len(posts) for _, posts in groups.values()]
    order = [(entry, post) for entry, posts in groups.values() for post in posts]
    if len(order) > MOST_LEVELS or (sizes == lows and entries[0].level):
        return groups
    if entries[0].is_rank:
        if entries[0].level and max(sizes, default=0) > 1:
            notes.append("posts of the same rank are filled in the order in which they are listed.")
        lows = list(range(1, len(order) + 1))
        totals, levels = lows, [Level(low, low) for low in lows]
    else:
        # A level may list only what it adds to those below.
        totals, levels = list(accumulate(sizes)), list(groups)
        is_one_each = set(sizes) == {1} and len({post for _, post in order}) > 1
        listed = [post for _, posts in groups.values() for post in set(posts)]
        is_added = totals == lows and len(set(listed)) == len(listed)
        if not (is_added or is_one_each):
            return groups
        if not is_one_each:
            notes.append("each level was taken to list only the posts that it adds.")
    return {
        level: (order[total - 1][0], [post for _, post in order[:total]])
        for level, total in zip(levels, totals, strict=True)
    }


def _check(entry: Entry, level: int, posts: list[str], region: Region) -> None:
    if level > MOST_LEVELS:
        raise _fault(entry, f"Level {level:,} is beyond the limit of {MOST_LEVELS:,}. Correct it.")
    if len(posts) > level:
        raise _fault(
            entry,
            f"Level {level} has {counted(len(posts), 'post')}, which is more than it has "
            "ambulances. Remove some; or if they are for other times of day, give their hours.",
        )
    for post, count in Counter(filter(None, posts)).items():
        base = region.bases[region.base_index[post]]
        if base.capacity is not None and count > base.capacity:
            raise _fault(
                entry,
                f"Level {level} puts {counted(count, 'ambulance')} at {base.name[:60]!r}, whose "
                f"capacity is {base.capacity}. Choose another post, or raise the capacity.",
            )


def _fault(entry: Entry, text: str) -> InputError:
    return InputError(f"{f'sheet {entry.sheet!r}, ' if entry.sheet else ''}row {entry.row}: {text}")
