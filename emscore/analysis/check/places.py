"""Whether the model is slow where the service is slow."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from emscore.analysis.check.grading import TOLERANCE, Finding
from emscore.analysis.check.side_by_side import SideBySide
from emscore.analysis.metrics import NO_DISTRICT
from emscore.model.arrays import Ints
from emscore.model.calls import Calls
from emscore.model.region import Region

# Errors of up to this many times those that chance alone gives prove nothing.
_CHANCE_MARGIN = 1.5
_CLEARLY_BETTER, _LEAST_TOLERANCE_MIN = 0.8, 0.5


@dataclass(frozen=True, eq=False)
class PlaceFit:
    """Mean response by district, or by nearest base in a study with fewer than two."""

    kind: str
    table: pd.DataFrame
    """name, calls, observed, simulated, and `doubt`: the observed mean's standard error."""
    error_min: float
    """The call-weighted mean absolute error of the simulated means."""
    flat_error_min: float
    """The same, of predicting the observed mean of all calls everywhere."""
    chance_error_min: float
    """What a perfect model would score."""
    pattern_error_min: float
    """The error left once the model's overall level is put right. Other figures judge that."""

    @property
    def findings(self) -> list[Finding]:
        if len(self.table) < 2:
            return []
        errors = (
            f"its mean response by {self.kind} is off by {self.error_min:.2f} min on average, "
            f"against {self.flat_error_min:.2f} min for one mean everywhere"
        )
        mean_min = np.average(self.table["observed"], weights=self.table["calls"])
        error, chance = self.pattern_error_min, self.chance_error_min
        beyond_chance = np.sqrt(max(error**2 - chance**2, 0))
        allowed = max(TOLERANCE * mean_min, _LEAST_TOLERANCE_MIN)
        if beyond_chance > allowed and error > _CHANCE_MARGIN * chance:
            if error >= self.flat_error_min:
                return [
                    Finding("poor", "areas", f"It misplaces the slow areas: {errors}.", "fleet")
                ]
            text = f"It tells slow areas from fast ones only in part: {errors}."
            return [Finding("fair", "areas", text, "fleet")]
        if self.error_min < _CLEARLY_BETTER * self.flat_error_min:
            return [Finding("good", "areas", f"It tells slow areas from fast ones: {errors}.")]
        return [Finding("good", "areas", f"The areas differ too little to test it: {errors}.")]


def place_fit(region: Region, both: SideBySide) -> PlaceFit:
    by_district = len(np.unique(both.observed.calls.district)) > 1 and len(region.districts) > 1
    frames = []
    for responses, minutes in zip((both.observed, both.simulated), both.capped_min, strict=True):
        group, names = _groups(region, responses.calls, by_district=by_district)
        frames.append(pd.Series(minutes).groupby(group).agg(["count", "mean"]))
    seen, made = frames
    seen, minutes = seen[seen["count"] > 0], both.capped_min[0]
    flat_min = float(np.nanmean(minutes))
    between = float(np.average((seen["mean"] - flat_min) ** 2, weights=seen["count"]))
    within_sd = np.sqrt(max(float(np.nanvar(minutes)) - between, 0))
    table = pd.DataFrame(
        {
            "name": [names[index] for index in seen.index],
            "calls": seen["count"],
            "observed": seen["mean"],
            "simulated": made["mean"].reindex(seen.index),
            "doubt": within_sd / np.sqrt(seen["count"]),
        }
    ).reset_index(drop=True)

    def error(gaps: pd.Series) -> float:
        return float(np.average(gaps.abs().fillna(flat_min), weights=table["calls"]))

    level = flat_min / (error(table["simulated"]) or 1)
    luck = float(np.sqrt(2 / np.pi * (1 + 1 / both.repeats)))
    return PlaceFit(
        kind="district" if by_district else "nearest base",
        table=table,
        error_min=error(table["simulated"] - table["observed"]),
        flat_error_min=error(flat_min - table["observed"]),
        chance_error_min=luck * error(table["doubt"]),
        pattern_error_min=error(level * table["simulated"] - table["observed"]),
    )


def _groups(region: Region, calls: Calls, *, by_district: bool) -> tuple[Ints, Sequence[str]]:
    if by_district:
        names = [*(district.name for district in region.districts), NO_DISTRICT]
        return calls.district % len(names), names
    nearest = region.bases_in_use[region.base_minutes[region.bases_in_use].argmin(axis=0)]
    return nearest[calls.zone], [base.name for base in region.bases]
