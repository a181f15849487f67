"""From fitted weeks and bases to named units that the bases have room for."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from emscore.assembly.roster.capacity import Room
from emscore.assembly.roster.fit import Fit
from emscore.assembly.roster.week import as_shifts
from emscore.model.arrays import Bools, Ints
from emscore.model.inference import Guess
from emscore.model.unit import Unit, natural_order

_ROAMS = "The log does not show where it waits."
_ROTATES = "Its days follow no weekly pattern, so these shifts stand for an average week."
_NO_ROOM = "The base that fits its jobs best is full."


class Named(NamedTuple):
    units: list[Unit]
    """In order of call sign."""
    guesses: dict[str, Guess]
    without_room: list[str]


def name_units(fit: Fit, on: Bools, rankings: list[Ints], rotating: Bools) -> Named:
    """`on` is [unit, half hour of the week], and `rankings` are each unit's bases, best first."""
    region = fit.records.region
    room, units, guesses, without_room = Room(region), [], {}, []
    working = np.flatnonzero(on.any(axis=1)).tolist()
    if not fit.units_roam:
        # Where a base is too small, the units that most surely belong there stay.
        working.sort(key=lambda unit: -fit.evidence[unit].leads.sum())
    for unit in working:
        call_sign, ranking = fit.records.call_signs[unit], rankings[unit]
        wishes = [(ranking, on[unit])]
        if second := fit.stations.second_base(unit, int(ranking[0]), on[unit]):
            other, there = second
            wishes = [(ranking, on[unit] & ~there), (np.append(other, ranking), there)]
        placed: dict[str, Bools] = {}
        for base, when in filter(None, (room.take(*wish) for wish in wishes)):
            placed[region.bases[base].id] = when | placed.get(region.bases[base].id, False)
        if not placed:
            without_room.append(call_sign)
            continue
        units.append(Unit(call_sign, as_shifts(placed)))
        guess = _guess(fit, unit, [region.bases[base].id for base in ranking], list(placed))
        if rotating[unit]:
            guess = replace(guess, shifts="unsure", reason=f"{guess.reason} {_ROTATES}")
        guesses[call_sign] = guess
    units.sort(key=lambda unit: natural_order(unit.call_sign))
    return Named(units, {unit.call_sign: guesses[unit.call_sign] for unit in units}, without_room)


def _guess(fit: Fit, unit: int, ranked: list[str], placed: list[str]) -> Guess:
    guess = Guess(
        base="unsure",
        shifts=fit.weeks[unit].certainty,
        runner_up=None,
        reason=_ROAMS,
        jobs=len(fit.records.counted_rows(unit)),
    )
    if fit.units_roam:
        return guess
    runner_up = next((base for base in ranked if base not in placed), None)
    certainty, reason = fit.evidence[unit].verdict
    if ranked[0] not in placed:
        certainty, reason = "unsure", _NO_ROOM
    elif len(placed) > 1:
        certainty, reason = "sure", "The log's station column names a base for each shift."
    return replace(guess, base=certainty, runner_up=runner_up, reason=reason)
