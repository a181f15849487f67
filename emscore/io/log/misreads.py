"""Signs, in what was read from a log, that it was not read as its authors meant."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
import pandas as pd

from emscore.io.log.headers import INCIDENT_WORDS
from emscore.io.tables.columns import STAGES, match_columns
from emscore.io.tables.reading import Table
from emscore.io.times.timestamps import DAY_S
from emscore.model.errors import some_of

_ENOUGH = 30

ALL_AMBULANCES = (
    "every row is taken as an ambulance. If some are not, keep only the ambulances with a row "
    "filter, or list the types of unit."
)


def doubt_unit_types(table: Table) -> list[str]:
    """A fire department's export lists its engines beside its ambulances."""
    header = unit_type_column(table)
    if header is None:
        return []
    return [
        f"{table.name}: {header!r} lists {some_of(table.cells[header].value_counts().index)}, and "
        + ALL_AMBULANCES
    ]


def unit_type_column(table: Table) -> str | None:
    """The column that tells several kinds of unit apart, if there is one."""
    header = match_columns(table, {"type": INCIDENT_WORDS["unit_type"]}).get("type")
    return header if header and len(set(table.cells[header].unique()) - {""}) > 1 else None


def doubt_times(name: str, rows: pd.DataFrame, columns: Mapping[str, str]) -> list[str]:
    sample = rows.iloc[:: max(1, len(rows) // 20_000)]
    warnings = []
    for earlier, later in pairwise(stage for stage in STAGES if stage in columns):
        step_s = (sample[later] - sample[earlier]).dropna()
        if len(step_s) >= 5 and (step_s < -1).mean() > 0.3:
            warnings.append(
                f"{name}: {columns[later]!r} ({later}) often comes before {columns[earlier]!r} "
                f"({earlier}). Check that these are the right columns, in one time zone."
            )
    wait_min = (sample["on_scene"] - sample["received"]).dropna() / 60
    if len(wait_min) >= 5 and wait_min.quantile(0.1) > 55:
        warnings.append(
            f"{name}: nine calls in ten took over {wait_min.quantile(0.1):,.0f} minutes to reach. "
            "Check that the call and the arrival are the right columns, in one time zone."
        )
    hour = sample["clock"].dropna() % DAY_S // 3600
    if len(hour) >= _ENOUGH and hour.between(1, 12).all() and hour.nunique() > 9:
        warnings.append(
            f"{name}: every call falls between 1:00 and 12:59, so AM and PM seem to be lost. "
            "Export the times again with them, or on a 24-hour clock."
        )
    return warnings


def ids_join_strangers(rows: pd.DataFrame) -> bool:
    """Whether rows with one id mostly differ in time and place, as when ids read 2.0093E+08."""
    sample = rows.head(5000)
    sample = sample[sample["id"] != ""].sort_values(["id", "received"])
    before = sample.shift()
    wait_s = sample["received"] - before["received"]
    pairs = (sample["id"] == before["id"]) & (wait_s <= 6 * 3600)
    moved = (sample[["lat", "lon"]] - before[["lat", "lon"]]).abs().max(axis=1) > 0.002
    strangers = pairs & (wait_s > 60) & (moved | (sample["zone"] != before["zone"]))
    return bool(strangers.sum() >= 3 and strangers.sum() > 0.3 * pairs.sum())


def ids_part_kin(rows: pd.DataFrame) -> bool:
    """Whether the ids number the rows, so that each unit sent to a call would count as a call."""
    sample = rows.head(5000).dropna(subset=["received", "lat"])
    if not sample["id"].is_unique:
        return False
    call = ["received", "lat", "lon"]
    further_units = sample.duplicated(call) & ~sample.duplicated([*call, "unit"])
    return bool(further_units.sum() >= max(3, 0.02 * len(sample)))


def doubt_positions(incidents: pd.DataFrame) -> list[str]:
    placed = incidents[["lat", "lon"]].iloc[:: max(1, len(incidents) // 20_000)].dropna()
    if len(placed) < _ENOUGH:
        return []
    counts = placed.value_counts(normalize=True)
    if np.isclose(placed.round(2), placed, rtol=0, atol=1e-9).all(axis=1).mean() > 0.9:
        return [
            "The positions are rounded to two decimals or fewer, so a call may lie half a "
            "kilometre or more from where it is shown. Short drives will be inexact."
        ]
    if counts.iloc[0] > 0.1 and (len(counts) == 1 or counts.iloc[0] > 4 * counts.iloc[1]):
        return [
            f"{counts.iloc[0]:.0%} of the calls lie at one and the same point. If it stands in for "
            "unknown or masked addresses, the demand there is false: filter those rows out."
        ]
    return []


def priorities_seem_reversed(incidents: pd.DataFrame) -> str | None:
    """The evidence, if the calls taken as most urgent were reached the most slowly."""
    groups = incidents.groupby("priority")["response_min"]
    medians = groups.median()[groups.count() >= _ENOUGH]
    if len(medians) < 2 or medians.iloc[0] <= 1.2 * medians.iloc[-1]:
        return None
    return (
        f"The calls taken as most urgent were reached more slowly (median {medians.iloc[0]:.1f} "
        f"min) than the least urgent ({medians.iloc[-1]:.1f} min). Is the order of the priority "
        "codes the wrong way round?"
    )
