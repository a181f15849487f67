"""MoveUpTable: with this many ambulances free, these posts should be filled."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal

from emscore.model.arrays import DAY_MIN
from emscore.model.errors import InputError
from emscore.model.rules import Successor
from emscore.model.unit import clock_text

Posts = tuple[str, ...]
"""Ids of bases. One that is named twice takes two ambulances."""
Levels = tuple[Posts, ...]
"""The posts for one free ambulance, for two, and so on. A level that is skipped has none."""


@dataclass(frozen=True)
class MoveUpTable:
    """`bands[b][n - 1]` holds the posts for n free ambulances, from `starts_min[b]` of each day.

    It moves the first type of unit that transports, less those that are reserved. An ambulance
    for which there is no post waits at its own base.
    """

    bands: tuple[Levels, ...]
    starts_min: tuple[int, ...] = (0,)
    """After midnight. The last band runs on to the first one's start."""

    def __post_init__(self) -> None:
        # Lists are welcome from Python, but a plan must be hashable.
        object.__setattr__(self, "bands", tuple(map(_as_levels, self.bands)))
        object.__setattr__(self, "starts_min", starts := tuple(self.starts_min))
        are_in_order = all(one < other for one, other in pairwise((-1, *starts, DAY_MIN)))
        if len(starts) != len(self.bands) or not are_in_order:
            raise InputError(
                "A move-up table needs a start for each band, in order, from 0 to 1439 minutes."
            )
        if not any(self.bands):
            raise InputError("A move-up table needs a post at one level at least.")

    @classmethod
    def from_orders(cls, orders: Mapping[int, Iterable[str]]) -> "MoveUpTable":
        """The nested table in which each level adds the next post. Keys are the bands' starts."""
        starts = sorted(orders)
        listed = (tuple(orders[start]) for start in starts)
        bands = (tuple(order[: free + 1] for free in range(len(order))) for order in listed)
        return cls(tuple(bands), tuple(starts))

    @cached_property
    def bases(self) -> Posts:
        return tuple(dict.fromkeys(post for band in self.bands for row in band for post in row))

    def band_at(self, minute: float) -> int:
        return (sum(start <= minute % DAY_MIN for start in self.starts_min) - 1) % len(self.bands)

    def hours_text(self, band: int) -> str:
        ends = self.starts_min[band], self.starts_min[(band + 1) % len(self.bands)]
        return "-".join(map(clock_text, ends))

    def posts(self, band: int, free: int) -> Posts:
        """A level with no row takes the nearest row below, or else the first posts of the next."""
        levels = self.bands[band]
        below = next(filter(None, reversed(levels[:free])), None)
        return below or next(filter(None, levels), ())[:free]

    def order(self, band: int) -> Posts:
        """The posts as the levels first ask for them."""
        order, listed = list[str](), Counter[str]()
        for row in self.bands[band]:
            order += (added := Counter(row) - listed).elements()
            listed += added
        return tuple(order)

    @cached_property
    def is_nested(self) -> bool:
        """Whether each level is the one before and one more post."""
        return all(
            list(map(len, levels)) == list(range(1, len(self.order(band)) + 1))
            for band, levels in enumerate(self.bands)
        )

    def rebased(self, successor: Successor) -> 'MoveUpTable | Literal["home"]':
        """In a nested table the later posts close up. With no post left, units return home."""
        if not any(map(successor, self.bases)):
            return "home"
        if self.is_nested and not all(map(successor, self.bases)):
            orders = map(self.order, range(len(self.bands)))
            kept = (filter(None, map(successor, order)) for order in orders)
            return self.from_orders(dict(zip(self.starts_min, kept, strict=True)))
        bands = (
            tuple(tuple(filter(None, map(successor, row))) for row in levels)
            for levels in self.bands
        )
        return MoveUpTable(tuple(bands), self.starts_min)


def _as_levels(rows: Iterable[Iterable[str]]) -> Levels:
    levels = []
    for free, row in enumerate(rows, 1):
        if isinstance(row, str):
            raise InputError(f"Level {free} of a move-up table must be a list of posts, not text.")
        levels.append(posts := tuple(row))
        if len(posts) > free:
            raise InputError(
                f"Level {free} of a move-up table has {len(posts)} posts, which is more than it "
                "has ambulances. Remove some."
            )
    while levels and not levels[-1]:
        levels.pop()
    return tuple(levels)
