"""The dispatch variables of the models over a call log, and their two families of constraints."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from emscore.methods.papers.call_models.sample import Sample
from emscore.methods.solver import Program
from emscore.model.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Dispatches:
    """Column `columns[i]` is 1 if `call[i]` is served from `base[i]`."""

    call: Ints
    base: Ints
    columns: Ints

    @staticmethod
    def join(*parts: "Dispatches") -> "Dispatches":
        return Dispatches(
            *(
                np.concatenate([getattr(part, name) for part in parts])
                for name in ("call", "base", "columns")
            )
        )


def add_pool(
    program: Program, sample: Sample, allowed: Bools, counts: Ints, reward: Floats
) -> Dispatches:
    """Dispatches by the units in the columns `counts`: no base has more jobs at once than units."""
    call, base = np.nonzero(allowed)
    columns = program.variables(len(call), whole=True, weight=reward[call, base])
    for each in np.unique(base):
        own = np.flatnonzero(base == each)
        for overlap in overlaps(sample.start_min[call[own]], sample.back_min[call[own], each]):
            program.require((1, columns[own[overlap]]), (-1, counts[each]), at_most=0)
    return Dispatches(call, base, columns)


def serve_each_once(program: Program, dispatches: Dispatches) -> None:
    order = np.argsort(dispatches.call, kind="stable")
    for own in np.split(order, np.flatnonzero(np.diff(dispatches.call[order])) + 1):
        if len(own) > 1:
            program.require((1, dispatches.columns[own]), at_most=1)


def overlaps(start_min: Floats, end_min: Floats) -> Iterator[list[int]]:
    """The maximal sets of jobs under way at once; only these need a constraint."""
    ends, under_way = end_min.tolist(), list[int]()
    for job, start in enumerate(start_min.tolist()):
        lasting = [each for each in under_way if ends[each] > start]
        if len(lasting) < len(under_way):
            yield under_way
        under_way = [*lasting, job]
    if under_way:
        yield under_way
