"""Whether the demand follows the log, or a column of the zones file."""

from dataclasses import replace

import numpy as np

from emscore.assembly.notes import Notes
from emscore.io.places.columns import STATED_WEIGHT, counts_calls, named_as_weights
from emscore.io.places.reading import Places
from emscore.io.tables.headers import words
from emscore.model.arrays import Floats, Ints
from emscore.model.errors import some_of

_CHOOSE = "on the Data page, or with weight under [places]"
_MUCH_ELSEWHERE = 0.15


def with_weights_in_use(places: Places, given: str | None, has_log: bool, notes: Notes) -> Places:
    """The zones, without their weights if the log or the planner overrules them."""
    header, name = _header(places), places.file_name
    others = [each for each in places.alternatives.get("weight", []) if each != header]
    is_stated = words(header) == STATED_WEIGHT
    by_default = bool(header) and (is_stated or not has_log)
    if header or others:
        without = "The log's calls" if has_log else "The same in every zone"
        guess = "" if given else header if by_default else without.lower()
        choices = {without: "", **{each: each for each in filter(None, [header, *others])}}
        notes.offer("Demand in each zone", "places.weight", guess, choices)
    if given is None and not has_log:
        rivals = named_as_weights(others)
        if header and not is_stated and (rivals or not counts_calls(header)):
            notes.warnings.append(
                f"With no log, the column {header!r} of {name} was taken as the demand"
                + (f", though {some_of(rivals)} would fit too" if rivals else "")
                + f". Confirm or change that {_CHOOSE}."
            )
        elif others and not header:
            notes.warnings.append(
                f"{name} has no column named weight, so every zone has the same demand. If one of "
                f"{some_of(others, 8)} counts people or calls, choose it {_CHOOSE}."
            )
    if by_default if given is None else given:
        return places
    return replace(places, rows=places.rows.assign(weight=np.nan))


def compare_with_log(places: Places, call_zone: Ints, given: str | None, notes: Notes) -> None:
    """Say which of the two is the demand. `places` are as they were read."""
    header, weight = _header(places), places.rows["weight"].to_numpy()
    if not header or given == "" or not weight.sum() > 0:
        return
    column = f"the column {header!r} of {places.file_name}"
    gap = _disagreement(weight / weight.sum(), call_zone, list(places.rows["id"]))
    if given or words(header) == STATED_WEIGHT:
        if gap:
            (notes.assumptions if given else notes.warnings).append(
                f"For new calls and the covering models, {column} takes the place of the log's "
                f"calls as the demand, and the two disagree: {gap}. To follow the log, choose its "
                'calls on the Data page, or put weight = "" under [places].'
            )
    else:
        (notes.warnings if gap and counts_calls(header) else notes.assumptions).append(
            f"The demand follows the log's calls, and not {column}{f' ({gap})' * bool(gap)}. "
            f"To use the column, choose it {_CHOOSE}."
        )


def _header(places: Places) -> str:
    return (
        places.columns.get("weight", STATED_WEIGHT) if places.rows["weight"].notna().any() else ""
    )


def _disagreement(shares: Floats, call_zone: Ints, ids: list[str]) -> str:
    """The starkest case, if the calls lie elsewhere by more than chance explains."""
    calls = len(call_zone)
    logged = np.bincount(call_zone, minlength=len(shares)) / calls
    by_chance = np.random.default_rng(0).multinomial(calls, shares, 20) / calls
    elsewhere, usual = np.abs(logged - shares).sum() / 2, np.abs(by_chance - shares).sum(axis=1) / 2
    if elsewhere <= max(usual.max(), usual.mean() + _MUCH_ELSEWHERE * (1 - usual.mean())):
        return ""
    zone = int(np.abs(logged - shares).argmax())
    return f"{ids[zone]!r} has {logged[zone]:.1%} of the calls and {shares[zone]:.1%} of the column"
