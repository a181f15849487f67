"""Compile the kernel, or load it from disk, before anyone has to wait for it."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np
from numba.core import event

from emscore.model.calls import Calls
from emscore.model.operations import Operations
from emscore.model.plan import Plan, Scenario
from emscore.model.region import Base, Region, Zones
from emscore.model.study import Study
from emscore.simulation.evaluator import Evaluator
from emscore.simulation.trials import Replication, Trial

MESSAGE = "Preparing the simulator. This takes about half a minute, on first use only."


@cache
def warm_up() -> None:
    """Play no calls in a region of one zone."""
    nowhere, whole, real = np.full((1, 2), np.nan), np.zeros(0, dtype=np.int64), np.zeros(0)
    zones, base = Zones(("",), np.array([-1])), Base("base", "", 0)
    region = Region(zones, (base,), (), (), np.zeros((1, 1)), nowhere, nowhere)
    today = Scenario("", Plan.from_units({base.id: 1}))
    study = Study(
        name="", region=region, log=None, standards=(), operations=Operations(), current=today
    )
    columns: dict[str, Any] = {
        name: real if name.endswith("_min") else whole for name in Calls.__annotations__
    }
    columns |= {"transported": whole > 0, "further_min": None}
    calls = Calls(**columns)
    trial = Trial((Replication(calls, real, np.arange(1), ()),), "", is_recorded=False)
    Evaluator(study, trial).run(today.plan)


@cache
def warm_up_in_background() -> threading.Thread:
    thread = threading.Thread(target=warm_up, name="Compiling the simulator", daemon=True)
    thread.start()
    return thread


def is_under_way() -> bool:
    return warm_up_in_background().is_alive()


@contextmanager
def announced(tell: Callable[[str], None]) -> Iterator[None]:
    """Say once why there is a wait, if the kernel has to be compiled meanwhile."""

    class Announcer(event.Listener):
        is_told = False

        def on_start(self, event: event.Event) -> None:
            if not self.is_told:
                self.is_told = True
                tell(MESSAGE)

        def on_end(self, event: event.Event) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        yield
