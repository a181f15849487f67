"""A unit's base, from the likelihood of all that the log says: stations, drives and choices."""

from typing import NamedTuple

import numpy as np

from emscore.assembly.roster.choices import Choices, log_minutes
from emscore.assembly.roster.drives import Drives
from emscore.assembly.roster.records import Records
from emscore.assembly.roster.stations import Stations
from emscore.model.arrays import Floats, Ints
from emscore.model.inference import Certainty

_CALLS_OF_DOUBT, _SHORTLIST, _LATEST_JOBS = 10, 10, 40
# Errors in the map repeat from job to job, so no number of jobs says more than this many would.
_MOST_INDEPENDENT_JOBS = 100
_SURE_LEAD, _LIKELY_LEAD = 8.0, 2.5
_SOURCES = ("the log's station column", "its drive times", "the calls it was chosen for")


class Evidence(NamedTuple):
    candidates: Ints
    by_day: Floats
    """Log-likelihoods [source, day, candidate]. The sources are stations, drives and choices."""
    jobs: int

    @property
    def by_source(self) -> Floats:
        """[source, candidate]"""
        weight = 1 / (1 + self.jobs / _MOST_INDEPENDENT_JOBS)
        return np.asarray(self.by_day.sum(axis=1) * np.array([[1], [weight], [weight]]))

    @property
    def ranking(self) -> Ints:
        """The candidates, likeliest first."""
        return self.candidates[np.argsort(-self.by_source.sum(axis=0), kind="stable")]

    @property
    def leads(self) -> Floats:
        """By source: how far the likeliest base is ahead of the next."""
        order = np.argsort(-self.by_source.sum(axis=0), kind="stable")
        return np.asarray(self.by_source[:, order[0]] - self.by_source[:, order[:2][-1]])

    @property
    def verdict(self) -> tuple[Certainty, str]:
        """How sure the likeliest base is, and why."""
        if len(self.candidates) == 1:
            return "sure", "There is no other base."
        leads = self.leads
        if leads.sum() < _LIKELY_LEAD:
            return "unsure", "Another base fits its jobs about as well."
        in_favour = [name for name, lead in zip(_SOURCES, leads, strict=True) if lead > 0.5]
        against = [name for name, lead in zip(_SOURCES, leads, strict=True) if lead < -0.5]
        reason = f"Placed by {' and '.join(in_favour)}"
        if leads[0] >= _SURE_LEAD and leads.sum() >= _SURE_LEAD:
            return "sure", f"Placed by {_SOURCES[0]}."
        if against:
            return "likely", f"{reason}, though not by {against[0]}."
        return "sure" if leads.sum() >= _SURE_LEAD else "likely", f"{reason}."


def gathering_bases(records: Records) -> Ints:
    """A unit is often sent far afield, but around its own base it takes a large share of calls."""
    near = np.zeros((len(records.units), len(records.region.bases)))
    np.add.at(near, (records.jobs.unit[records.is_counted], records.area[records.is_counted]), 1)
    in_use = records.region.bases_in_use
    return np.asarray(in_use[(near**2 / (near.sum(axis=0) + _CALLS_OF_DOUBT))[:, in_use].argmax(1)])


def shortlists(records: Records, bases: Ints, stations: Stations) -> list[Ints]:
    """Each unit's candidates: its base so far, those that the log names, and those near its calls.

    Its latest calls are looked at apart, as it may have moved.
    """
    in_use = records.region.bases_in_use
    distance = log_minutes(records.region.base_minutes[in_use])
    nearness = np.exp(-2 * (distance - distance.min(axis=0)))
    lists = []
    for unit in records.units:
        zone = records.jobs.zone[records.counted_rows(unit)]
        named = np.argsort(-stations.counts[unit], kind="stable")[:3]
        listed = [bases[[unit]], named[stations.counts[unit, named] > 0]]
        for zones, count in ((zone, _SHORTLIST), (zone[-_LATEST_JOBS:], _SHORTLIST // 2)):
            closeness = nearness @ np.bincount(zones, minlength=nearness.shape[1])
            listed.append(in_use[np.argsort(-closeness, kind="stable")[:count]])
        lists.append(np.array(list(dict.fromkeys(np.concatenate(listed)))))
    return lists


def weigh(
    records: Records, unit: int, candidates: Ints, sources: list[Stations | Drives | Choices]
) -> Evidence:
    days = records.counted.shape[1]
    by_day = np.zeros((len(_SOURCES), days, len(candidates)))
    for total, source in zip(by_day, sources, strict=False):
        day, likelihood = source.evidence(unit, candidates)
        firsts = np.flatnonzero(np.diff(day, prepend=-1))
        if len(firsts):
            total[day[firsts]] = np.add.reduceat(likelihood, firsts)
    return Evidence(candidates, by_day, len(records.counted_rows(unit)))
