"""What a method page's run came to."""

from dataclasses import dataclass

from emscore.methods.contest import Contest
from emscore.methods.method import Method, Solution
from emscore.methods.papers.reservation.sweep import Sweep


@dataclass(frozen=True, eq=False)
class Run:
    method: Method
    solution: Solution
    version: int
    """Of the data that it was made from."""
    contest: Contest | None = None
    sweep: Sweep | None = None
