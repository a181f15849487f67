"""Where a unit is, and how it sets out from there."""

from typing import Any

import numpy as np

from emscore.simulation.kernel.compiled import step
from emscore.simulation.kernel.network import Network

_MOST_STRAY_MIN = 1.5
# At this weight a real road matrix gives the same results with its positions as without them.
_STRAIGHTNESS = 0.7


@step
def way_to(network: Network, unit: Any, now: float, node: int) -> tuple[int, float]:
    """The node from which the unit would set out for this one, and the minutes with sirens."""
    if network.cells_per_side == 0 and unit["left_min"] <= now < unit["arrives_min"]:
        return _way_by_matrix(network, unit["origin"], unit["node"], _done(unit, now), node)
    origin = _position(network, unit, now)
    return origin, float(network.minutes_to[node, origin])


@step
def way_round(network: Network, origin: int, node: int) -> float:
    """With no direct route, by a third place. With none at all, a crew there takes over at once."""
    least = np.inf
    for via in range(len(network.minutes_to)):
        minutes = network.minutes_to[via, origin] + network.minutes_to[node, via]
        if minutes < least:
            least = minutes
    return least if least <= network.longest_min else 0.0


@step
def _way_by_matrix(
    network: Network, origin: int, destination: int, done: float, node: int
) -> tuple[int, float]:
    """With no positions, from the drives a and b from the two ends, and the whole drive c.

    In a straight line, by Stewart's theorem, d² = (1 - done) a² + done b² - done (1 - done) c².
    Roads are not straight, so d is drawn towards (1 - done) a + done b. The unit counts as setting
    out from the farther end, and so never gains ground.
    """
    minutes_to = network.minutes_to
    delay = min(minutes_to[node, node], minutes_to[destination, destination])
    a, b = minutes_to[node, origin] - delay, minutes_to[node, destination] - delay
    c = minutes_to[destination, origin] - delay
    if max(a, b, c) > network.longest_min:
        if c > network.longest_min:
            return (origin, a + delay) if a >= b else (destination, b + delay)
        return (
            (origin, done * c + a + delay) if a < b else (destination, (1 - done) * c + b + delay)
        )
    squared = (1 - done) * a**2 + done * b**2 - done * (1 - done) * c**2
    least = max(a - done * c, b - (1 - done) * c, 0.0)
    straight, by_the_ends = np.sqrt(max(squared, least**2)), (1 - done) * a + done * b
    minutes = delay + _STRAIGHTNESS * straight + (1 - _STRAIGHTNESS) * by_the_ends
    return (origin if a >= b else destination), float(minutes)


@step
def _position(network: Network, unit: Any, now: float) -> int:
    """The unit's node. On a drive it is at the zone nearest to its straight-line position.

    Where that is off its route by road, as across a river, it is at the zone that fits best.
    """
    if now >= unit["arrives_min"]:
        return int(unit["node"])
    if now < unit["left_min"]:
        return int(unit["origin"])
    origin, destination, done = int(unit["origin"]), int(unit["node"]), _done(unit, now)
    zone = _between(network, origin, destination, done)
    if network.longest_min < np.inf and network.minutes_to[destination, zone] > network.longest_min:
        return origin if done < 0.5 else destination
    if network.road_zones and _stray(network, origin, destination, done, zone) > _MOST_STRAY_MIN:
        return _on_route(network, origin, destination, done)
    return zone


@step
def is_beyond(network: Network, unit: Any, now: float, zone: int, minutes: float) -> bool:
    """Whether the straight line alone shows a moving unit to be farther than this from the zone."""
    is_moving = unit["left_min"] <= now < unit["arrives_min"]
    if network.cells_per_side == 0 or network.road_zones or not is_moving:
        return False
    x, y = _point(network, unit["origin"], unit["node"], _done(unit, now))
    radius = minutes * network.top_speed[zone] + network.cell_slack[_cell(network, x, y)]
    return bool(
        (network.cell_xy[zone, 0] - x) ** 2 + (network.cell_xy[zone, 1] - y) ** 2 > radius**2
    )


@step
def set_out(unit: Any, origin: int, node: int, left_min: float, arrives_min: float) -> None:
    unit["origin"], unit["node"] = origin, node
    unit["left_min"], unit["arrives_min"] = left_min, arrives_min


@step
def _done(unit: Any, now: float) -> float:
    return float((now - unit["left_min"]) / (unit["arrives_min"] - unit["left_min"]))


@step
def _point(network: Network, origin: int, destination: int, done: float) -> tuple[float, float]:
    xy = network.cell_xy
    x = xy[origin, 0] + done * (xy[destination, 0] - xy[origin, 0])
    return x, xy[origin, 1] + done * (xy[destination, 1] - xy[origin, 1])


@step
def _cell(network: Network, x: float, y: float) -> int:
    return int(x) * network.cells_per_side + int(y)


@step
def _stray(network: Network, origin: int, destination: int, done: float, node: int) -> float:
    """The minutes that a unit would lack to be at `node` now, or to end its drive from there."""
    minutes_to = network.minutes_to
    # Every drive includes the same fixed delay, which is not ground covered.
    delay = minutes_to[destination, destination]
    whole = minutes_to[destination, origin] - delay
    so_far, to_go = minutes_to[node, origin] - delay, minutes_to[destination, node] - delay
    return float(max(so_far - done * whole, to_go - (1 - done) * whole))


@step
def _on_route(network: Network, origin: int, destination: int, done: float) -> int:
    best = origin if done < 0.5 else destination
    least = _stray(network, origin, destination, done, best)
    for zone in range(network.road_zones):
        stray = _stray(network, origin, destination, done, zone)
        if stray < least:
            best, least = zone, stray
    return best


@step
def _between(network: Network, origin: int, destination: int, done: float) -> int:
    x, y = _point(network, origin, destination, done)
    xy, cell = network.cell_xy, _cell(network, x, y)
    nearest, least = 0, np.inf
    for index in range(network.cell_start[cell], network.cell_start[cell + 1]):
        zone = network.cell_zones[index]
        squared = (xy[zone, 0] - x) ** 2 + (xy[zone, 1] - y) ** 2
        if squared < least:
            nearest, least = zone, squared
    return nearest
