"""New days made of a few recorded ones' calls, each at a new moment like its own."""

from dataclasses import dataclass, replace

import numpy as np

from emscore.demand.arrivals import BAND_OF_HOUR, BANDS, Arrivals
from emscore.model.arrays import Ints
from emscore.model.calls import Calls


@dataclass(frozen=True, eq=False)
class RepeatedCalls:
    """A call keeps its place, priority and durations, and its four hours of the day.

    What changes is which calls come together, which is most of the luck in one replay.
    """

    arrivals: Arrivals
    recorded: Calls

    def draw(self, hours: Ints, rng: np.random.Generator) -> Calls:
        time, band = self.arrivals.draw(hours, rng)
        own_band, source = BAND_OF_HOUR[self.recorded.hour_of_week], np.zeros_like(band)
        for each in range(BANDS):
            deck, wanted = np.flatnonzero(own_band == each), np.flatnonzero(band == each)
            if not len(deck):  # Days with no weekend among them.
                deck = np.flatnonzero(own_band % (BANDS // 2) == each % (BANDS // 2))
            deck = deck if len(deck) else np.arange(len(own_band))
            # Every call is used equally often, so that none counts for more by chance.
            source[wanted] = rng.permutation(np.resize(rng.permutation(deck), len(wanted)))
        ids = np.full(len(time), "", dtype=object)
        return replace(self.recorded.select(source), id=ids, received_min=time, clock_min=time)
