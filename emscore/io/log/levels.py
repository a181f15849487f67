"""Each row's priority as a number, and whether the order of the numbers makes sense."""

import numpy as np
import pandas as pd

from emscore.io.log.priorities import guess_priorities, is_known_code, listed_priorities
from emscore.io.log.screening import in_use, set_aside
from emscore.io.settings import IncidentSettings
from emscore.model.errors import counted, some_of
from emscore.model.limits import MOST_PRIORITIES, check_limit

_FEWEST_CALLS = 30


def number_priorities(
    rows: pd.DataFrame, settings: IncidentSettings, warnings: list[str]
) -> tuple[dict[str, int], list[str]]:
    """Adds `level`. Returns each code's number, and what was assumed."""
    code_of_row, written = pd.factorize(rows["priority"])
    codes = sorted(set(written[np.unique(code_of_row[in_use(rows)])]) - {""})
    assumptions = []
    if settings.priorities and codes:
        numbers = listed_priorities(settings.priorities, codes)
        unlisted = (rows["priority"] != "") & ~rows["priority"].isin(numbers)
        if unlisted.any():
            set_aside(
                rows, unlisted, "Priority '" + rows["priority"] + "' is not among those listed"
            )
    else:
        numbers = guess_priorities(codes)
        check_limit(
            "The priority column",
            len(set(numbers.values())),
            MOST_PRIORITIES,
            "different codes",
            "Choose another column or none (--column priority=), or list the codes of each "
            "priority (--priority)",
        )
        if len(codes) > 1:
            order = some_of(sorted(codes, key=numbers.__getitem__), 12)
            assumptions.append(f"The priority codes, from most to least urgent, are {order}.")
            if unknown := [code for code in codes if not is_known_code(code)]:
                warnings.append(
                    f"The urgency of the priority codes {some_of(unknown)} is not known, so they "
                    "were put in alphabetical order. Order them on the Data page or with "
                    "--priority."
                )
    level = pd.Series(written.map(numbers).to_numpy(float)[code_of_row]).where(in_use(rows))
    if codes and level.hasnans:
        level = level.fillna(level.groupby(rows["incident"]).transform("min"))
    least_urgent = max(numbers.values(), default=1)
    if not codes:
        assumptions.append("The log gives no priorities, so every call is priority 1.")
    elif blank := int((level.isna() & in_use(rows)).sum()):
        warnings.append(f"With no priority given, {counted(blank, 'row')} took the least urgent.")
    rows["level"] = level.fillna(least_urgent).astype("int64")
    return numbers, assumptions


def priorities_seem_reversed(incidents: pd.DataFrame) -> str | None:
    """The evidence, if the calls taken as most urgent were reached the most slowly."""
    groups = incidents.groupby("priority")["response_min"]
    medians = groups.median()[groups.count() >= _FEWEST_CALLS]
    if len(medians) < 2 or medians.iloc[0] <= 1.2 * medians.iloc[-1]:
        return None
    return (
        f"The calls taken as most urgent were reached more slowly (median {medians.iloc[0]:.1f} "
        f"min) than the least urgent ({medians.iloc[-1]:.1f} min). Is the order of the priority "
        "codes the wrong way round?"
    )
