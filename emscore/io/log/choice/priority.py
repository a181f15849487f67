"""A priority makes sense if it has a few codes of urgency, or sorts the response times."""

import pandas as pd
from scipy.special import chdtrc

from emscore.io.log.choice.readings import UNNAMED, Choice, Reading
from emscore.io.log.headers import INCIDENT_WORDS, LOOSE_PRIORITY
from emscore.io.log.priorities import codes_within, guess_priorities, is_known_code
from emscore.io.tables.columns import named_like
from emscore.model.limits import MOST_PRIORITIES

_PATTERNS = INCIDENT_WORDS["priority"]
_LOOSE = _PATTERNS.index(LOOSE_PRIORITY)
_BEYOND_CHANCE, _FEWEST_CALLS = 1e-4, 30


def choose_priority(choice: Choice, response_min: pd.Series) -> None:
    if "priority" in choice.given:
        return
    sample, spare = choice.sample, choice.spare("priority")
    named = named_like(sample.whole, _PATTERNS)
    ranks = {
        header: rank
        for header, rank in named.items()
        if header in spare and sample.text(header).str.contains(r"\d:\d\d").mean() < 0.5
    }
    codes = {header: codes_within(sample.text(header)) for header in ranks}
    if not any(rank < _LOOSE for rank in ranks.values()):
        for header in spare:
            within = codes_within(text := sample.text(header), plainly=True)
            if header not in ranks and not within.equals(text):
                ranks[header], codes[header] = UNNAMED, within
    chance = {header: _chance_of_sorting(each, response_min) for header, each in codes.items()}
    faults = {each: _faults(each, codes[each], ranks[each], chance[each]) for each in codes}
    if any(chance[each] < _BEYOND_CHANCE and not faults[each] for each in codes):
        for header in (each for each in codes if chance[each] > 0.05):
            faults[header].append(f"{header!r} does not sort the response times")
    readings = [
        Reading({"priority": header}, ranks[header], faults[header])
        for header in codes
        if (codes[header] != "").any()
    ]
    # A column that is plainly named is better than none, whatever is wrong with it.
    if not any(each.rank < _LOOSE - 1 for each in readings):
        readings.append(Reading({"priority": ""}, UNNAMED + 1))

    def differ(first: Reading, second: Reading) -> bool:
        one, other = (_levels(codes[each.columns["priority"]]) for each in (first, second))
        return bool((one != other).mean() > 0.02)

    choice.take("the priority", readings, differ)


def _faults(header: str, codes: pd.Series, rank: int, chance: float) -> list[str]:
    given = codes[codes != ""]
    levels = _levels(given).nunique()
    is_known = given.isin(filter(is_known_code, given.unique())).mean() > 0.8
    if levels > MOST_PRIORITIES:
        return [f"{header!r} has too many codes for a priority"]
    if len(codes) >= _FEWEST_CALLS and (levels < 2 or len(given) < 0.3 * len(codes)):
        return [f"{header!r} is the same, or blank, for most calls"]
    if rank == _LOOSE and not (is_known and chance < _BEYOND_CHANCE):
        return [f"{header!r} does not look like a priority, by its name or by its values"]
    if rank == _LOOSE - 1 and not is_known and not chance < _BEYOND_CHANCE:
        return [f"{header!r} holds no known code of urgency, and does not sort the response times"]
    return []


def _levels(codes: pd.Series) -> pd.Series:
    return codes.map(guess_priorities(set(codes) - {""})).fillna(0)


def _chance_of_sorting(codes: pd.Series, response_min: pd.Series) -> float:
    """Kruskal and Wallis's test: how likely response times are to differ so by chance alone."""
    known = (codes != "") & response_min.notna()
    count = int(known.sum())
    groups = response_min[known].rank().groupby(_levels(codes[known])).agg(["mean", "size"])
    if count < _FEWEST_CALLS or len(groups) < 2:
        return float("nan")
    spread = (groups["size"] * (groups["mean"] - (count + 1) / 2) ** 2).sum()
    return float(chdtrc(len(groups) - 1, 12 * spread / (count * (count + 1))))
