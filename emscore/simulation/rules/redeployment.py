"""Which base a freed unit drives to: home, or by Jagtenberg, Bhulai and van der Mei (2015).

The gain of a base is the sum, over the zones that it reaches, of d (1 - q) q^n, where n counts the
other free units whose destination reaches the zone. Between two decisions few units change their
destination, so the gains are kept up to date rather than summed anew.
"""

import math

from emscore.model.arrays import WEEK_HOURS, Ints
from emscore.simulation.kernel.compiled import step
from emscore.simulation.kernel.movement import way_to
from emscore.simulation.kernel.network import Network
from emscore.simulation.kernel.state import NONE, Cover, Survey, World

# Sums of the same gains in another order differ in their last digits.
TIE = 1e-12
# Gains are kept as whole numbers of these parts, so that a million updates leave no drift.
PARTS = 2.0**60


@step
def base_for(world: World, unit: int, clock_min: float) -> int:
    cover, survey, state = world.rules.cover, world.survey, world.fleet.units[unit]
    home, node = int(state["home"]), int(state["node"])
    if len(cover.bases) == 0 or not state["transports"]:
        return home
    take_stock(cover, survey, world.fleet.bound_for, int(state["base"]), clock_min)
    return base_or_home(cover, survey, world.network, home, node)


@step
def base_or_home(cover: Cover, survey: Survey, network: Network, home: int, node: int) -> int:
    base, score = best_base(cover, survey, network, node)
    if base == NONE:
        return home
    lead = score - _score(cover, survey, network, home, node)
    stays_home = score <= TIE or (cover.min_gain > 0 and lead <= cover.min_gain)
    return home if stays_home and survey.heading[home] < cover.room[home] else base


@step
def best_base(cover: Cover, survey: Survey, network: Network, node: int) -> tuple[int, float]:
    """For a unit at `node`, among the bases with room; NONE if there is none."""
    best, most = NONE, -1.0
    for index in range(len(cover.bases)):
        base = cover.bases[index]
        if survey.heading[base] < cover.room[base] and _has_route(network, node, base):
            score = _score(cover, survey, network, base, node)
            if score > most + TIE:
                best, most = base, score
    return best, most


@step
def best_extra_move(world: World, besides: int, now: float, clock_min: float) -> tuple[int, int]:
    """Their remark on rural regions: the one free unit whose move gains most, and its new base."""
    cover, survey, units, is_weighed = world.rules.cover, world.survey, world.fleet.units, False
    mover, target, most = NONE, NONE, cover.min_move_gain
    take_stock(cover, survey, world.fleet.bound_for, NONE, clock_min)
    for index in range(len(cover.bases)):
        base = cover.bases[index]
        wanted = listed_worth(cover, base, survey.heading[base])
        # No move is worth more than a further unit would be, as the mover's own cover is given up.
        if survey.gains[base] / PARTS + wanted <= most or survey.heading[base] >= cover.room[base]:
            continue
        if not is_weighed:
            _weigh_losses(cover, survey)
            is_weighed = True
        _weigh_overlaps(cover, survey, base)
        for unit in range(len(units)):
            own = units[unit]["base"]
            is_movable = units[unit]["list"] != NONE and units[unit]["transports"]
            if unit == besides or not is_movable or own == base:
                continue
            gain = (survey.gains[base] + survey.overlaps[own] - survey.losses[own]) / PARTS
            listed = wanted - listed_worth(cover, own, survey.heading[own] - 1)
            if gain + listed > most + TIE:
                node, _ = way_to(world.network, units[unit], now, world.network.base_nodes[base])
                if not _has_route(world.network, node, base):
                    continue
                gain = less_penalty(cover, world.network, gain, base, node) if gain > 0 else gain
            if gain + listed > most + TIE:
                mover, target, most = unit, base, gain + listed
    return mover, target


@step
def take_stock(cover: Cover, survey: Survey, free: Ints, one_less: int, clock_min: float) -> None:
    """Bring the survey up to date with the `free` units by base, less one at that base."""
    slot = cover.slot[math.floor(clock_min / 60) % WEEK_HOURS]
    if slot != survey.slot[0]:
        survey.slot[0] = slot
        _clear(survey.heading)
        _clear(survey.gains)
        for group in range(cover.slot_start[slot], cover.slot_start[slot + 1]):
            survey.in_reach[group] = 0
            _credit(cover, survey.gains, group, _worth(cover, group, 0))
    for base in range(len(free)):
        more = free[base] - (1 if base == one_less else 0) - survey.heading[base]
        if more:
            survey.heading[base] += more
            row = slot * len(free) + base
            for index in range(cover.reach_start[row], cover.reach_start[row + 1]):
                reached = cover.reach_groups[index]
                units = survey.in_reach[reached]
                change = _worth(cover, reached, units + more) - _worth(cover, reached, units)
                _credit(cover, survey.gains, reached, change)
                survey.in_reach[reached] += more


@step
def _weigh_losses(cover: Cover, survey: Survey) -> None:
    """What each base would lose with one unit fewer."""
    _clear(survey.losses)
    for group in range(cover.slot_start[survey.slot[0]], cover.slot_start[survey.slot[0] + 1]):
        units = survey.in_reach[group]
        if units:
            _credit(cover, survey.losses, group, _worth(cover, group, units - 1))


@step
def _weigh_overlaps(cover: Cover, survey: Survey, base: int) -> None:
    """How much more a unit would add at this base for having left each of the others."""
    row = survey.slot[0] * len(survey.heading) + base
    _clear(survey.overlaps)
    for index in range(cover.reach_start[row], cover.reach_start[row + 1]):
        group = cover.reach_groups[index]
        units = survey.in_reach[group]
        if units:
            overlap = _worth(cover, group, units - 1) - _worth(cover, group, units)
            _credit(cover, survey.overlaps, group, overlap)


@step
def _clear(by_base: Ints) -> None:
    for base in range(len(by_base)):
        by_base[base] = 0


@step
def _worth(cover: Cover, group: int, in_reach: int) -> int:
    """What one unit adds to the group, beside those in reach."""
    return int(PARTS * cover.demand[group] * cover.first_free[in_reach])


@step
def _credit(cover: Cover, by_base: Ints, group: int, parts: int) -> None:
    for index in range(cover.group_start[group], cover.group_start[group + 1]):
        by_base[cover.group_bases[index]] += parts


@step
def _score(cover: Cover, survey: Survey, network: Network, base: int, node: int) -> float:
    """The base's gain for a unit at `node`; a gap in the priority list outweighs any gain."""
    gain = less_penalty(cover, network, survey.gains[base] / PARTS, base, node)
    return gain + listed_worth(cover, base, survey.heading[base])


@step
def _has_route(network: Network, node: int, base: int) -> bool:
    if node == NONE:
        return True
    return not network.minutes_to[network.base_nodes[base], node] > network.longest_min


@step
def less_penalty(cover: Cover, network: Network, gain: float, base: int, node: int) -> float:
    if cover.drive_penalty == 0 or node == NONE:
        return gain
    drive_min = network.minutes_to[network.base_nodes[base], node]
    return float(gain / (1 + cover.drive_penalty * drive_min))


@step
def listed_worth(cover: Cover, base: int, heading: int) -> float:
    return float(cover.listed[base, min(heading, cover.listed.shape[1] - 1)])
