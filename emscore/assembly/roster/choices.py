"""Which calls a unit was chosen for, among the units that stood at their bases.

Each base with a unit waiting is chosen in proportion to (its drive + 2 minutes) ^ -sharpness,
except for a share of dispatches that follow no rule. Units of one base then share its calls.
"""

from typing import NamedTuple

import numpy as np

from emscore.assembly.roster.records import Records, outside
from emscore.model.arrays import Bools, Floats, Ints

_MOST_DISPATCHES, _MOST_FOR_SHARPNESS = 40_000, 3_000
_SHARPNESSES = (0.5, 1, 2, 3, 4, 6, 8, 11, 15, 20)
_UNRULY_SHARE, _NEGLIGIBLE = 0.05, 0.003
# Low, because a unit that loses every tie must not look off duty whenever the other is on.
_UNSEEN_TIES = 0.1


class ChoiceRule(NamedTuple):
    sharpness: float
    ties: Floats
    """[unit, other]: how often the unit goes when both wait at one base."""

    @classmethod
    def usual(cls, units: int) -> "ChoiceRule":
        return cls(6.0, np.full((units, units), _UNSEEN_TIES))


def log_minutes(minutes: Floats) -> Floats:
    """Errors in a modelled drive grow with its length, and do not vanish for the shortest."""
    return np.log(minutes + 2)


class Choices:
    """The dispatches of units that stood at their bases, and who else stood waiting."""

    def __init__(
        self, records: Records, bases: Ints, duty: list[Bools], absences: list[Floats]
    ) -> None:
        self._records, self.bases = records, bases.copy()
        home_min = records.home_min(bases)
        rows = np.flatnonzero(records.from_base(home_min))
        self._jobs = jobs = records.jobs.select(rows[:: len(rows) // _MOST_DISPATCHES + 1])
        self._waiting = np.array(
            [
                duty[unit][jobs.slot]
                & records.present[unit, jobs.day]
                & records.is_free(unit, home_min, jobs.start_min)
                & outside(absences[unit][:, 0], absences[unit][:, 1], jobs.start_min)
                for unit in records.units
            ]
        )
        self._waiting[jobs.unit, np.arange(len(jobs))] = True
        self._by_chance = 1 / self._waiting.sum(axis=0)
        self._at_base = np.zeros((len(records.region.bases), len(jobs)), dtype=np.int16)
        for unit in records.units:
            self._at_base[bases[unit]] += self._waiting[unit]
        self._log_minutes = log_minutes(records.region.base_minutes)
        self._log_minutes -= self._log_minutes.min(axis=0)
        self._sharpness, self.explained = self._fit_sharpness()
        self._pull = np.exp(-self._sharpness * self._log_minutes)
        self._total = np.zeros(len(jobs))
        for pull, units in zip(self._pull, self._at_base, strict=True):
            self._total += np.where(units > 0, pull[jobs.zone], 0)

    def _fit_sharpness(self) -> tuple[float, float]:
        """With the share of the doubt about which base is sent that the drives remove."""
        rows = np.arange(0, len(self._jobs), len(self._jobs) // _MOST_FOR_SHARPNESS + 1)
        zone, units = self._jobs.zone[rows], self._at_base[:, rows]
        sent = self.bases[self._jobs.unit[rows]], np.arange(len(rows))
        by_chance = units[sent] * self._by_chance[rows]
        likelihoods = []
        for sharpness in _SHARPNESSES:
            pull = np.where(units > 0, np.exp(-sharpness * self._log_minutes)[:, zone], 0)
            likelihoods.append(_log_chance(pull[sent] / pull.sum(axis=0), by_chance).sum())
        explained = 1 - max(likelihoods) / min(np.log(by_chance).sum(), -1e-9)
        return _SHARPNESSES[int(np.argmax(likelihoods))], float(explained)

    @property
    def rule(self) -> ChoiceRule:
        wins = np.array(
            [
                np.bincount(self._jobs.unit[waiting], minlength=len(self.bases))
                for waiting in self._waiting
            ]
        ).T
        return ChoiceRule(self._sharpness, (wins + _UNSEEN_TIES) / (wins + wins.T + 1))

    def evidence(self, unit: int, candidates: Ints) -> tuple[Ints, Floats]:
        """Each dispatch's day, and its log-likelihood [dispatch, candidate] with the unit there."""
        jobs, base = self._jobs, self.bases[unit]
        rows = np.flatnonzero(self._waiting[unit] & self._records.counted[unit, jobs.day])
        in_reach = self._pull[candidates].max(axis=0)[jobs.zone[rows]]
        rows = rows[(in_reach > _NEGLIGIBLE * self._total[rows]) | (jobs.unit[rows] == unit)]
        zone, is_own = jobs.zone[rows], jobs.unit[rows] == unit
        sent_base = self.bases[jobs.unit[rows]]
        pull, sent_pull = self._pull[candidates][:, zone], self._pull[sent_base, zone]
        has_mate = self._at_base[candidates][:, rows] > (candidates == base)[:, None]
        others = self._total[rows] - np.where(
            self._at_base[base, rows] == 1, self._pull[base, zone], 0
        )
        total = np.maximum(others, np.where(is_own, 0, sent_pull)) + np.where(has_mate, 0, pull)
        won, lost = has_mate & is_own, (candidates[:, None] == sent_base) & ~is_own
        ties = ((won.sum(axis=1) + 0.5) / (won.sum(axis=1) + lost.sum(axis=1) + 1))[:, None]
        chance = np.where(is_own, pull, sent_pull) / np.maximum(total, pull)
        chance *= np.select([won, lost], [ties, 1 - ties], 1)
        return jobs.day[rows], _log_chance(chance, self._by_chance[rows]).T

    def move(self, unit: int, target: int) -> None:
        for base, step in ((self.bases[unit], -1), (target, 1)):
            was_staffed = self._at_base[base] > 0
            self._at_base[base, self._waiting[unit]] += step
            differs = was_staffed != (self._at_base[base] > 0)
            self._total[differs] += step * self._pull[base, self._jobs.zone[differs]]
        self.bases[unit] = target


def _log_chance(by_rule: Floats, by_chance: Floats) -> Floats:
    return np.log((1 - _UNRULY_SHARE) * by_rule + _UNRULY_SHARE * by_chance)
