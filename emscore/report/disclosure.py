"""Keep out of the report any count that is small enough to point to a person."""

import re
from dataclasses import dataclass

import h3
import numpy as np
import pandas as pd
import shapely

from emscore.model.arrays import Bools, Ints
from emscore.model.region import Region
from emscore.model.study import Study

FEWEST_CALLS = 10
_MOST_MERGES = 2


def count_text(count: int) -> str:
    return f"fewer than {FEWEST_CALLS}" if 0 < count < FEWEST_CALLS else f"{count:,}"


def without_small_counts(sentence: str) -> str:
    """For the engine's own notes, such as 'nobody reached 2 calls'."""
    return re.sub(
        r"(?<![\d.,])(?<![Pp]riority )\b(\d+) (call|incident|row|value)s?\b",
        lambda match: (
            f"{count_text(int(match[1]))} {match[2]}s"
            if 0 < int(match[1]) < FEWEST_CALLS
            else match[0]
        ),
        sentence,
    )


def to_pool(counts: Ints) -> Bools:
    """Which groups may only be shown together, given their counts as [source, group].

    A blanked row could be worked out from the total. So the next smallest groups join the small
    ones, until together they are not small.
    """
    least = counts.min(axis=0)
    pooled: Bools = least < FEWEST_CALLS
    for group in np.argsort(least, kind="stable"):
        totals = counts[:, pooled].sum(axis=1)
        if totals.any() and totals.min() < FEWEST_CALLS:
            pooled[group] = True
    return pooled


@dataclass(frozen=True, eq=False)
class Area:
    """One zone, or several quiet ones merged."""

    id: str
    zones: Ints
    shape: shapely.Geometry | None
    is_quiet: bool = False
    """Whether it has too few calls for any figure about them."""


def map_areas(study: Study) -> list[Area]:
    """What a map may draw.

    A hexagon exists only because a call came from it, so even its outline would place that call.
    Quiet hexagons merge into larger ones, and those that stay quiet are left out.
    """
    region, shapes = study.region, _zone_shapes(study.region)
    calls = np.full(len(shapes), FEWEST_CALLS)
    if study.log is not None:
        calls = np.bincount(study.log.calls.zone, minlength=len(shapes))
    areas = [
        Area(name, np.array([zone]), shapes[zone], bool(calls[zone] < FEWEST_CALLS))
        for zone, name in enumerate(region.zones.ids)
    ]
    if region.zones.outlines is None or not all(map(_is_hexagon, region.zones.ids)):
        return areas
    shown, quiet = [area for area in areas if not area.is_quiet], calls < FEWEST_CALLS
    land = shapely.union_all(list(district_shapes(region).values()))
    for step in range(1, _MOST_MERGES + 1):
        taken = shapely.union_all([area.shape for area in shown])
        zones = np.flatnonzero(quiet)
        parents = pd.Series([_parent(region.zones.ids[zone], step) for zone in zones])
        for cell, rows in parents.groupby(parents).indices.items():
            if calls[zones[rows]].sum() >= FEWEST_CALLS:
                outline = shapely.Polygon(np.array(h3.cell_to_boundary(cell))[:, ::-1])
                if (outline & land).area:
                    outline &= land
                shown.append(Area(cell, zones[rows], outline - taken))
                quiet[zones[rows]] = False
    return shown


def district_shapes(region: Region) -> dict[str, shapely.Geometry]:
    shapes = {
        district.name: shapely.geometry.shape(district.outline).buffer(0)
        for district in region.districts
        if district.outline
    }
    return {name: shape for name, shape in shapes.items() if not shape.is_empty}


def _zone_shapes(region: Region) -> list[shapely.Geometry | None]:
    if region.zones.outlines:
        return [shapely.geometry.shape(outline) for outline in region.zones.outlines]
    return [
        shapely.Point(lon, lat) if np.isfinite(lat) else None
        for lat, lon in region.lat_lon[: len(region.zones)]
    ]


def _is_hexagon(zone_id: str) -> bool:
    return len(zone_id) == 15 and bool(h3.is_valid_cell(zone_id))


def _parent(cell: str, steps: int) -> str:
    return str(h3.cell_to_parent(cell, max(0, h3.get_resolution(cell) - steps)))
