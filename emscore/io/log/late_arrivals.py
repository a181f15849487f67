"""Arrivals that a crew recorded only as it left, having forgotten the button on scene."""

import numpy as np
import pandas as pd
from scipy.special import pdtrc

from emscore.model.arrays import Bools

WITHIN_S = 10
_STEPS_BESIDE = 6


def pressed_late(rows: pd.DataFrame, judged: Bools) -> Bools:
    """A short stay may be true, so they count only where `judged` has far more than chance."""
    marked = np.zeros(len(rows), dtype=bool)
    stayed_s = (rows["left_scene"] - rows["on_scene"]).to_numpy()
    # With no patient to carry, a crew leaves the scene as it clears.
    cleared_s = np.where(np.isnan(stayed_s), rows["cleared"] - rows["on_scene"], np.nan)
    for stay_s in (stayed_s, cleared_s):
        known = stay_s[judged & np.isfinite(stay_s)]
        step_s = WITHIN_S if (known % 60).any() else 60
        instant = np.sum(np.abs(known) <= WITHIN_S)
        brief = np.sum((known > WITHIN_S) & (known <= WITHIN_S + _STEPS_BESIDE * step_s))
        by_chance = (brief + 1) / _STEPS_BESIDE
        is_copy = instant > 0.9 * len(known)
        if instant > 3 * by_chance and pdtrc(instant - 1, by_chance) < 1e-3 and not is_copy:
            marked |= np.abs(stay_s) <= WITHIN_S
    return marked


def likely_arrivals(incidents: pd.DataFrame) -> pd.Series:
    """The arrivals, with the usual drive in place of one that ends in a late press."""
    arrived, late = incidents["on_scene"], incidents["pressed_late"]
    start = incidents["en_route"].fillna(incidents["dispatched"]).fillna(incidents["received"])
    usual = start + (arrived - start)[~late].median()
    return arrived.mask(late & (usual < arrived), usual)


def late_arrival_warnings(incidents: pd.DataFrame) -> list[str]:
    response_min, late = incidents["response_min"], incidents["pressed_late"]
    if not late.any():
        return []
    others = response_min[~late]
    return [
        f"In {late.sum():,} of the {response_min.count():,} recorded arrivals "
        f"({late.sum() / response_min.count():.0%}) the arrival on scene is within {WITHIN_S} "
        "seconds of leaving it, so the button was probably pressed late. With them the median "
        f"response is {response_min.median():.1f} min and the 90th percentile "
        f"{response_min.quantile(0.9):.1f}; without them, {others.median():.1f} and "
        f"{others.quantile(0.9):.1f}. Observed figures include them; the model is fitted and "
        "checked without them."
    ]
