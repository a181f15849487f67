"""Each route corrected by the recorded drives along it and near it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from emscore.assembly.known_drives import known_drives
from emscore.assembly.notes import Notes
from emscore.assembly.unit_types import TypeLog
from emscore.model.study import Study

_MOST_CAUTION = 2.0


def with_routes(
    study: Study,
    part: TypeLog,
    held: Mapping[str, Any],
    excess: Callable[[Study], float],
    notes: Notes,
) -> Study:
    """`study` has the overall fit. `excess` is above 0 where simulated drives are too long."""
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

    notes.assumptions.append(
        "Some routes are clearly slower or faster than modelled, so each is fitted to the drives "
        "from a base along it and near it."
    )
    if "caution" in held:
        return corrected(held["caution"])
    # Dispatchers pick the fast routes, so those that are seen can flatter the rest.
    cautions = (0.0, _MOST_CAUTION)
    excesses = np.maximum.accumulate([excess(corrected(each)) for each in cautions])
    return corrected(round(float(np.interp(0, excesses, cautions)), 2))
