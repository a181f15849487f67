"""What each unit was doing at each moment of a replication: for crews' figures and the replay."""

import numpy as np
import pandas as pd

from emscore.analysis.workload import measured_hours
from emscore.model.plan import Conditions
from emscore.model.study import Study
from emscore.simulation.simulator import Outcome, Played
from emscore.simulation.state import NONE

STANDING, DRIVING_BACK, TO_SCENE, ON_SCENE, TO_HOSPITAL, AT_HOSPITAL, OFF_DUTY = range(7)


def activities(study: Study, played: Played, conditions: Conditions) -> pd.DataFrame:
    """One row per stretch, by unit and then time. Each lasts from `start` to `end`.

    The unit goes from node `origin` to `node`, where it is, or would have been, at `arrives`.
    `away` marks a drive to, or a wait at, another base than its own.
    """
    table = pd.concat(
        [*_shifts(study, played), *_jobs(study, played, conditions), *_trips(study, played)]
    )
    table["start"] = table["start"].round(6)
    table = table.sort_values(["unit", "start", "rank"], kind="stable", ignore_index=True)
    table["end"] = table.groupby("unit")["start"].shift(-1).fillna(np.inf)
    return table[table["end"] > table["start"]].drop(columns="rank")


def _rows(
    kind: int,
    rank: int,
    unit: object,
    start: object,
    origin: object,
    node: object,
    arrives: object = None,
    away: object = False,
) -> pd.DataFrame:
    """At one moment, the stretch of the highest `rank` is the one that goes on."""
    columns = {"unit": unit, "start": start, "arrives": start if arrives is None else arrives}
    return pd.DataFrame(
        {**columns, "origin": origin, "node": node, "kind": kind, "rank": rank, "away": away}
    )


def _jobs(study: Study, played: Played, conditions: Conditions) -> list[pd.DataFrame]:
    served = played.services["unit"] != NONE
    calls, services = played.replication.calls.select(served), played.services[served]
    unit, origin, zone = services["unit"], services["origin"], calls.zone
    sent = calls.received_min + calls.handling_min + services["wait_min"]
    leaves = sent + calls.turnout_min
    arrives = leaves + services["drive_min"]
    hospital = study.region.hospital_nodes(zone, calls.hospital, conditions.closed_hospitals)
    departs = arrives + calls.scene_min
    delivers = departs + study.region.transport_minutes(
        zone, calls.hospital, conditions.closed_hospitals
    )
    second, goes = services["second"], services["second"] != NONE
    return [
        _rows(TO_SCENE, 4, unit, sent, origin, origin),
        _rows(TO_SCENE, 5, unit, leaves, origin, zone, arrives),
        _rows(ON_SCENE, 0, unit, arrives, zone, zone),
        _rows(TO_HOSPITAL, 0, unit, departs, zone, hospital, delivers)[calls.transported],
        _rows(AT_HOSPITAL, 0, unit, delivers, hospital, hospital)[calls.transported],
        _rows(
            TO_SCENE,
            4,
            second,
            sent,
            services["second_origin"],
            services["second_end"],
            np.minimum(arrives, sent + calls.second_min),
        )[goes],
        _rows(ON_SCENE, 0, second, arrives, zone, zone)[goes & (arrives < sent + calls.second_min)],
    ]


def _trips(study: Study, played: Played) -> list[pd.DataFrame]:
    trips, nodes = played.trips, study.region.base_nodes[played.trips["base"]]
    drive_min = study.region.minutes[trips["origin"], nodes] / study.operations.return_speed
    arrives, away = trips["left_min"] + drive_min, trips["base"] != trips["home"]
    return [
        _rows(
            DRIVING_BACK, 2, trips["unit"], trips["left_min"], trips["origin"], nodes, arrives, away
        ),
        _rows(STANDING, 3, trips["unit"], arrives, nodes, nodes, away=away)[
            trips["ended_min"] >= arrives - 1e-9
        ],
    ]


def _shifts(study: Study, played: Played) -> list[pd.DataFrame]:
    """Coming on and going off duty. A unit on a task does neither until it has cleared."""
    roster, services, calls = played.roster, played.services, played.replication.calls
    on_duty = roster.home != NONE
    period, unit = np.nonzero(np.diff(on_duty, axis=0, prepend=~on_duty[:1]))
    start, sent = (
        roster.start_min[period],
        calls.received_min + calls.handling_min + services["wait_min"],
    )
    goes = services["second"] != NONE
    sent_unit = np.append(services["unit"], services["second"][goes])
    cleared = np.append(services["cleared_min"], (sent + calls.second_min)[goes])
    sent = np.append(sent, sent[goes])
    until = np.array(
        [
            cleared[(sent_unit == each) & (sent < moment - 1e-6)].max(initial=moment)
            for each, moment in zip(unit, start, strict=True)
        ]
    )
    node = study.region.base_nodes[roster.home[period, unit]]
    is_off_then = ~on_duty[np.searchsorted(roster.start_min, until, side="right") - 1, unit]
    return [
        _rows(STANDING, 1, unit, start, node, node)[on_duty[period, unit] & (until == start)],
        _rows(OFF_DUTY, 1, unit, until, node, node)[~on_duty[period, unit] & is_off_then],
    ]


def crew_figures(study: Study, outcome: Outcome, conditions: Conditions) -> dict[str, float]:
    """Per 12 hours on duty: minutes driving to a base, moves to another base, and minutes away."""
    totals = np.zeros(4)
    for played in outcome.played:
        table = activities(study, played, conditions)
        hours = measured_hours(played, table["start"].to_numpy(), table["end"].to_numpy())
        trips = played.trips
        counts = measured_hours(played, trips["left_min"], trips["left_min"] + 1e-3) > 0
        totals += [
            60 * hours[table["kind"] == DRIVING_BACK].sum(),
            (counts & (trips["base"] != trips["home"])).sum(),
            60 * hours[table["away"]].sum(),
            hours[table["kind"] != OFF_DUTY].sum(),
        ]
    return dict(
        zip(
            ("driving_min", "moves", "away_min"),
            (12 * totals[:3] / totals[3]).tolist(),
            strict=True,
        )
    )
