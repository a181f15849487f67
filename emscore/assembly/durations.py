"""Each call's own durations, from its timestamps or else from stated stand-ins."""

import numpy as np
import pandas as pd

from emscore.assembly.notes import Notes
from emscore.io.log.incidents import LONGEST_JOB_MIN
from emscore.io.settings import OperationSettings
from emscore.model.arrays import Bools, Floats
from emscore.model.errors import counted

_AT_ONCE_MIN = 0.25
_LABELS = {
    "handling_min": "call handling",
    "turnout_min": "turnout",
    "scene_min": "time on scene",
    "handover_min": "handover",
}


def call_durations(
    incidents: pd.DataFrame,
    idle_min: Floats,
    drive_min: Floats,
    transport_min: Floats,
    training: Bools,
    defaults: OperationSettings,
    notes: Notes,
) -> pd.DataFrame:
    """The durations, and whether each patient was transported.

    `idle_min` is how long each call's unit had been free, where that is known.
    `drive_min` (from the nearest base) and `transport_min` are the modelled drives, which are
    taken out of a stretch of the log that includes them.
    """

    def between(start: str, end: str) -> pd.Series:
        minutes = (incidents[end] - incidents[start]) / 60
        return minutes.where(minutes.between(0, LONGEST_JOB_MIN))

    def recorded(*fields: str) -> bool:
        return all(incidents[field].notna().any() for field in fields)

    transported = _transported(incidents, between("left_scene", "cleared"))
    handling, turnout = between("received", "dispatched"), between("dispatched", "en_route")
    if not recorded("dispatched"):
        handling = (between("received", "en_route") - defaults.turnout_min).clip(lower=0)
    # The simulation makes its own queue, so a wait for a unit must not count as handling too.
    queued = (np.abs(idle_min) <= _AT_ONCE_MIN) & (handling > idle_min)
    usual = handling.where(training & ~queued).groupby(incidents["priority"]).transform("median")
    handling = handling.mask(queued & (handling > usual), usual)

    scene = between("on_scene", "left_scene").where(transported)
    scene = scene.fillna(between("on_scene", "cleared").where(~transported))
    scene = scene.fillna(between("on_scene", "left_scene"))
    scene = scene.fillna((between("on_scene", "at_hospital") - transport_min).clip(lower=0))
    if not recorded("left_scene") and not recorded("at_hospital"):
        scene = scene.fillna(_rest_of_job(incidents, between("on_scene", "cleared"), transport_min))
    if not recorded("on_scene"):
        start = next(field for field in ("en_route", "dispatched", "received") if recorded(field))
        end = between(start, "left_scene").where(transported, between(start, "cleared"))
        scene = (end - drive_min).clip(lower=0)
    scene = incidents["scene_min"].where(incidents["scene_min"] >= 0).fillna(scene)
    if recorded("on_scene") and (missed := incidents["on_scene"].isna()).any():
        rest = between("en_route", "cleared").fillna(between("dispatched", "cleared")) - drive_min
        scene = scene.mask(missed & ~transported & scene.isna(), rest.clip(lower=0).fillna(0))
        notes.assumptions.append(
            f"No arrival is recorded for {counted(int(missed.sum()), 'incident')}, mostly "
            "cancellations. Observed figures leave them out; in the simulation an ambulance "
            "drives there, and is free on arrival or after the recorded time on the job."
        )

    off_scene = (between("left_scene", "cleared") - transport_min).clip(lower=0)
    handover = between("at_hospital", "cleared")
    # With no hospitals there is no drive to model, so the handover stands for all of it.
    handover = handover.fillna(off_scene) if transport_min.any() else off_scene.fillna(handover)
    handover = incidents["handover_min"].where(incidents["handover_min"] >= 0).fillna(handover)

    table = pd.DataFrame({"transported": transported})
    everyone = pd.Series(True, index=incidents.index)
    for name, minutes, needed, default in (
        ("handling_min", handling, everyone, defaults.dispatch_min),
        ("turnout_min", turnout, everyone, defaults.turnout_min),
        ("scene_min", scene, everyone, defaults.scene_min),
        ("handover_min", handover, transported, 0.0),
    ):
        table[name] = _filled(
            minutes.where(needed), needed, incidents["priority"], training, default, name, notes
        )
    job = between("dispatched", "cleared").fillna(between("received", "cleared"))
    others = (incidents["busy_min"] - job).where(incidents["units"] > 1)
    table["second_min"] = others.clip(lower=0).fillna(0)
    if queued.any():
        notes.assumptions.append(
            f"{counted(int(queued.sum()), 'call')} went to a unit the moment it cleared, and so "
            "had "
            "waited for it. The usual call handling stands in, and the simulation adds its own "
            "wait."
        )
    elif handling.notna().any() and np.isnan(idle_min).all():
        notes.assumptions.append(
            "Call handling is the recorded time to dispatch, which includes any wait for a free "
            "unit on the day; where such waits were common, simulated responses run long."
        )
    if not transported.any():
        notes.assumptions.append("The log records no transports, so every job ends at the scene.")
    return table


def _transported(incidents: pd.DataFrame, off_scene_min: pd.Series) -> pd.Series:
    if incidents["at_hospital"].notna().any():
        signs = incidents["at_hospital"].notna()
    else:
        signs = off_scene_min > 2
    signs |= (incidents["handover_min"] > 0) | (incidents["hospital"] != "")
    return (
        (incidents["transported"] == 1).where(incidents["transported"].notna(), signs).astype(bool)
    )


def _rest_of_job(incidents: pd.DataFrame, job_min: pd.Series, transport_min: Floats) -> pd.Series:
    return (job_min - transport_min - incidents["handover_min"].fillna(0)).clip(lower=0)


def _filled(
    minutes: pd.Series,
    needed: pd.Series,
    priority: pd.Series,
    training: Bools,
    default: float,
    name: str,
    notes: Notes,
) -> pd.Series:
    gaps = minutes.isna() & needed
    known = minutes.where(training)
    if known.isna().all() and gaps.any():
        notes.assumptions.append(f"The log lacks {_LABELS[name]}: {default:g} min is assumed.")
    elif gaps.any():
        notes.assumptions.append(
            f"For {counted(int(gaps.sum()), 'incident')} the {_LABELS[name]} is missing or "
            "impossible, and the median for the priority stands in."
        )
    overall = default if known.isna().all() else np.nanmedian(known)
    typical = known.groupby(priority).transform("median").fillna(overall)
    return minutes.fillna(typical).where(needed, 0.0)
