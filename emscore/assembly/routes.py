"""Each route corrected by the recorded drives along it and near it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from emscore.assembly.known_drives import known_drives
from emscore.assembly.speeds import Drives
from emscore.assembly.unit_types import TypeLog
from emscore.model.calibration import Calibration
from emscore.model.study import Study

_CAUTIONS = (-0.5, 0.5, 2.0)


def with_routes(
    study: Study, part: TypeLog, held: Mapping[str, Any], replayed: Callable[[Study], Drives]
) -> Study:
    """`study` has the overall fit, and the values in `held` stay as they are."""
    drives = known_drives(study, part) if held.get("local") != 0 else None
    if drives is None or not (scale := held.get("local") or drives.likeliest_scale()):
        return study
    learnt, before, calls = drives.learnt(scale), study.region, part.log.training_calls
    carried = calls.zone[calls.transported], calls.hospital[calls.transported]

    def corrected(caution: float) -> Study:
        minutes = before.minutes * learnt.factor(caution)
        region = replace(before, minutes=minutes, doubt=learnt.doubt)
        longer_min = region.transport_minutes(*carried) - before.transport_minutes(*carried)
        delay_min = before.transport_delay_min and before.transport_delay_min - longer_min.mean()
        fitted: dict[str, Any] = {
            "spread": round(drives.spread, 2),
            "spread_by_priority": (1.0,),
            "transport_delay_min": round(float(delay_min), 2),
        }
        changes = {name: held.get(name, value) for name, value in fitted.items()}
        values = replace(study.calibration, local=scale, caution=caution, **changes)
        return replace(
            study,
            region=replace(region, transport_delay_min=values.transport_delay_min),
            operations=replace(
                study.operations,
                travel_spread=values.spread,
                spread_by_priority=values.spread_by_priority,
            ),
            calibration=values,
        )

    if "caution" in held:
        return corrected(held["caution"])
    # The routes that are seen from a base may flatter the rest, or the other way round.
    paces = [replayed(corrected(each)).pace(Calibration())[0] for each in _CAUTIONS]
    caution = np.interp(0, np.maximum.accumulate(np.negative(paces)), _CAUTIONS)
    return corrected(round(float(caution), 2))
