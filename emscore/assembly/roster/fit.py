"""Shifts and bases, each found given the other.

Who could have been sent depends on where the units wait, and where they wait shows in who was
chosen from those on duty.
"""

from dataclasses import dataclass

import numpy as np

from emscore.assembly.roster.bases import Evidence, gathering_bases, shortlists, weigh
from emscore.assembly.roster.chances import Chances, ChancesAnywhere, ChancesFromBases
from emscore.assembly.roster.choices import ChoiceRule, Choices
from emscore.assembly.roster.drives import Drives
from emscore.assembly.roster.records import Records
from emscore.assembly.roster.shifts import Expectation, Tally, Week, daily_tally, fit_week
from emscore.assembly.roster.stations import Stations
from emscore.assembly.roster.week import ALWAYS
from emscore.model.arrays import Ints

_MOST_SWEEPS = 3
# Units roam when their bases explain less of who is sent, and neither stations nor drives help.
_LEAST_EXPLAINED, _LEAST_TRUST = 0.25, 0.5
_FURTHER_UNIT = Expectation(always=ALWAYS._replace(cost=3.0))
# At a quiet post a unit waits far longer than at a busy one.
_ROAMING = Expectation(longest_silence=11)


@dataclass(frozen=True, eq=False)
class Fit:
    """The lists are by unit."""

    records: Records
    stations: Stations
    tallies: list[Tally]
    weeks: list[Week]
    evidence: list[Evidence]
    units_roam: bool


def fit_fleet(records: Records) -> Fit:
    stations = Stations(records)
    bases = gathering_bases(records)
    candidates = shortlists(records, bases, stations)
    drives = Drives(records, bases)
    bases = np.array(
        [weigh(records, u, candidates[u], [stations, drives]).ranking[0] for u in records.units]
    )
    rule, usual = ChoiceRule.usual(len(bases)), [Expectation()] * len(bases)
    tallies, weeks = _weeks(records, ChancesFromBases(records, bases, rule), usual)
    drives, choices = Drives(records, bases), _choices(records, bases, weeks)
    _likeliest_bases(records, candidates, stations, drives, choices)

    bases = choices.bases
    drives, choices = Drives(records, bases), _choices(records, bases, weeks)
    units_roam = (
        len(records.region.bases_in_use) > 1
        and stations.trust < _LEAST_TRUST
        and choices.explained < _LEAST_EXPLAINED
        and not drives.point_to_bases
    )
    if units_roam:
        tallies, weeks = _weeks(records, ChancesAnywhere(records), [_ROAMING] * len(bases))
        return Fit(records, stations, tallies, weeks, [], units_roam)
    expected = _expectations(records, bases, weeks)
    tallies, weeks = _weeks(records, ChancesFromBases(records, bases, choices.rule), expected)
    evidence = _likeliest_bases(
        records, candidates, stations, drives, _choices(records, bases, weeks)
    )
    return Fit(records, stations, tallies, weeks, evidence, units_roam)


def _expectations(records: Records, bases: Ints, weeks: list[Week]) -> list[Expectation]:
    """A base's first unit is mostly on duty at all hours, and a further one mostly not."""
    jobs = np.array([week.tally.jobs.sum() for week in weeks])
    is_always = np.array([week.pattern.on.all() for week in weeks])
    expected = []
    for unit in records.units:
        is_mate = (bases == bases[unit]) & records.present[:, records.present[unit]].any(axis=1)
        is_further = (is_mate & is_always & (jobs > jobs[unit])).any()
        expected.append(_FURTHER_UNIT if is_further else Expectation())
    return expected


def _weeks(
    records: Records, chances: Chances, expected: list[Expectation]
) -> tuple[list[Tally], list[Week]]:
    tallies = [daily_tally(records, chances, unit) for unit in records.units]
    return tallies, [
        fit_week(*each) for each in zip(tallies, records.counted, expected, strict=True)
    ]


def _choices(records: Records, bases: Ints, weeks: list[Week]) -> Choices:
    duty, absences = [week.pattern.on for week in weeks], [week.absences for week in weeks]
    return Choices(records, bases, duty, absences)


def _likeliest_bases(
    records: Records, candidates: list[Ints], stations: Stations, drives: Drives, choices: Choices
) -> list[Evidence]:
    """Move each unit in turn to its likeliest base, until none moves."""
    evidence: list[Evidence] = []
    for _ in range(_MOST_SWEEPS):
        before, evidence = choices.bases.copy(), []
        for unit in records.units:
            evidence.append(weigh(records, unit, candidates[unit], [stations, drives, choices]))
            if (base := int(evidence[-1].ranking[0])) != choices.bases[unit]:
                choices.move(unit, base)
        if (before == choices.bases).all():
            break
    return evidence
