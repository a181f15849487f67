"""When calls come: a weekly rhythm, and days that are busier or quieter than chance explains."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from emscore.demand.profile import hourly_rates
from emscore.model.arrays import WEEK_HOURS, Floats, Ints
from emscore.model.log import Log

# Places and the priority mix are estimated per four hours, on weekdays and at weekends.
_HOURS = np.arange(WEEK_HOURS)
BAND_OF_HOUR = (_HOURS % 24) // 4 + 6 * (_HOURS >= 5 * 24)
BANDS = 12
_LEVEL_OF_DOUBT = 0.1


@dataclass(frozen=True, eq=False)
class Arrivals:
    calls_per_hour: Floats
    """[hour of week]"""
    day_spread: float
    """The standard deviation of a factor on each day's rate. Its count then has the variance
    m + (day_spread m)², where Poisson's is the mean m."""

    @classmethod
    def on(cls, log: Log, days: Ints) -> "Arrivals":
        calls, hours = log.calls.select(np.isin(log.calls.day, days)), log.hours_covered(days)
        counts = np.bincount(calls.hour_of_week, minlength=WEEK_HOURS)
        rates = hourly_rates(counts, log.exposure(days))
        if log.day_spread is not None:
            return cls(rates, log.day_spread)
        expected = np.bincount(hours // 24, rates[hours % WEEK_HOURS]).astype(float)
        seen = np.bincount(calls.day, minlength=len(expected))[: len(expected)]
        return cls(rates, _spread(seen[expected > 0], expected[expected > 0]))

    def draw(self, hours: Ints, rng: np.random.Generator) -> tuple[Floats, Ints]:
        """The minute of each call in these hours, counted from day 0, and its band of the week."""
        rates = self.calls_per_hour[hours % WEEK_HOURS]
        if self.day_spread:
            day = hours // 24 - hours[0] // 24
            rates = rates * day_factors(self.day_spread, int(day[-1]) + 1, rng)[day]
        hour = np.repeat(hours, rng.poisson(rates))
        return np.sort(hour + rng.random(len(hour))) * 60, BAND_OF_HOUR[np.sort(hour) % WEEK_HOURS]


def day_factors(spread: float, days: int, rng: np.random.Generator) -> Floats:
    """Gamma values with a mean of 1."""
    return rng.gamma(spread**-2, spread**2, days)


def _spread(seen: Ints, expected: Floats) -> float:
    """By the method of moments; 0 unless the days differ by more than chance may explain."""
    squares = (seen - expected) ** 2
    if len(seen) < 2 or chdtrc(len(seen) - 1, (squares / expected).sum()) > _LEVEL_OF_DOUBT:
        return 0.0
    return float(np.sqrt(np.clip((squares - expected).sum() / (expected**2).sum(), 0, 1)))
