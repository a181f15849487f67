"""A nested move-up table as one order of posts for each band, and the edits that a search tries."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial

from emscore.methods.search.candidates import Candidate
from emscore.model.move_ups import MoveUpTable, Posts

Edit = Callable[[Posts], Posts]
Orders = tuple[Posts, ...]


@lru_cache(maxsize=4096)
def nested(starts_min: tuple[int, ...], orders: Orders) -> MoveUpTable:
    return MoveUpTable.from_orders(dict(zip(starts_min, orders, strict=True)))


@lru_cache(maxsize=256)
def orders_of(table: MoveUpTable) -> Orders:
    return tuple(map(table.order, range(len(table.bands))))


def merged(table: MoveUpTable) -> MoveUpTable:
    """With neighbouring bands that are alike as one."""
    kept = [band for band, levels in enumerate(table.bands) if levels != table.bands[band - 1]]
    starts_min = tuple(table.starts_min[band] for band in kept)
    return MoveUpTable(tuple(table.bands[band] for band in kept or [0]), starts_min or (0,))


@dataclass(frozen=True)
class TableMove:
    edit: Edit
    band: int | None = None
    """None for all."""

    def __call__(self, candidate: Candidate) -> Candidate | None:
        table = candidate.rule
        assert isinstance(table, MoveUpTable)
        orders = tuple(
            self.edit(order) if self.band in (None, band) else order
            for band, order in enumerate(orders_of(table))
        )
        return replace(candidate, rule=nested(table.starts_min, orders)) if any(orders) else None


def edits(length: int, posts: Sequence[str]) -> tuple[list[Edit], ...]:
    """Of an order of this length, by kind: drop a post, move one, add one, and exchange one."""
    places = range(length)
    return (
        [partial(_without, place) for place in places],
        [partial(_moved, place, to) for place in places for to in places if to != place],
        [partial(_with, place, post) for place in range(length + 1) for post in posts],
        [partial(_replaced, place, post) for place in places for post in posts],
    )


def _without(place: int, order: Posts) -> Posts:
    return (*order[:place], *order[place + 1 :])


def _with(place: int, post: str, order: Posts) -> Posts:
    return (*order[:place], post, *order[place:])


def _replaced(place: int, post: str, order: Posts) -> Posts:
    return _with(place, post, _without(place, order))


def _moved(place: int, target: int, order: Posts) -> Posts:
    return _with(target, order[place], _without(place, order)) if place < len(order) else order
