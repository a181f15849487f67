"""The study's zones and districts, and the place of each incident among them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from emscore.assembly.notes import Notes
from emscore.demand.zoning import containing, hexagons
from emscore.io.log.importing import ImportedLog
from emscore.io.places.reading import Places
from emscore.io.tables.values import look_up_postcodes
from emscore.model.arrays import Floats, Ints
from emscore.model.errors import InputError, counted
from emscore.model.limits import MOST_ZONES
from emscore.model.region import District, Geometry
from emscore.travel.grid import Grid

_MOST_POINTS_AS_ZONES = 3000
_RADIUS_PER_SPACING = 0.37
_OUTLINE_TOLERANCE_DEGREES = 0.0001


@dataclass(frozen=True, eq=False)
class ZoneMap:
    rows: pd.DataFrame
    """id, lat, lon, weight, district (a name) and outline (shapely, or None)."""
    grid: Grid
    xy_m: Floats
    radius_m: Floats

    @property
    def outlines(self) -> tuple[Geometry, ...] | None:
        shapes = self.rows["outline"]
        return None if shapes.isna().any() else tuple(_as_geojson(shape) for shape in shapes)

    def locate(self, lat_lon: Floats) -> Ints:
        """The zone that holds each position, or else the nearest; -1 if far from them all."""
        zone = np.full(len(lat_lon), -1, dtype=np.int64)
        xy_m = self.grid.to_metres(lat_lon)
        placed = np.isfinite(xy_m[:, 0])
        if not np.isfinite(self.xy_m).all() or not placed.any():
            return zone
        distance_m, nearest = KDTree(self.xy_m).query(xy_m[placed])
        zone[placed] = np.where(distance_m <= 10_000 + 5 * self.radius_m[nearest], nearest, -1)
        if self.rows["outline"].notna().all():
            inside = containing(list(self.rows["outline"]), lat_lon[placed])
            zone[placed] = np.where(inside >= 0, inside, zone[placed])
        return zone


def hexagon_zones(
    imported: ImportedLog, resolution: int | None, crs: str | None, notes: Notes
) -> tuple[ZoneMap, ImportedLog, Ints]:
    if imported.incidents["lat"].isna().all():
        raise InputError(
            "The log gives each call's zone but no coordinates. "
            "Add a zones file with the id and position of each zone."
        )
    imported = imported.placed()
    cells = hexagons(imported.incidents[["lat", "lon"]].to_numpy(), resolution)
    _check_count(len(cells.ids), "Lower h3_resolution")
    centres = cells.centres
    rows = pd.DataFrame({"id": cells.ids, "lat": centres[:, 0], "lon": centres[:, 1]})
    rows = rows.assign(
        weight=np.nan, district="", outline=[shapely.geometry.shape(o) for o in cells.outlines]
    )
    notes.assumptions.append(
        f"Calls are grouped into {counted(len(rows), 'hexagon')} about "
        f"{cells.edge_m * np.sqrt(3) / 1000:.1f} km across (H3 resolution {cells.resolution})."
    )
    grid = Grid(centres, crs)
    zones = ZoneMap(rows, grid, grid.to_metres(centres), np.full(len(rows), cells.radius_m))
    return zones, imported, cells.zone_of_call


def is_lookup_table(places: Places) -> bool:
    """Whether these are bare points, too many to plan with: a table of postcodes, as a rule."""
    rows = places.rows
    is_bare = rows["weight"].isna().all() and rows["outline"].isna().all()
    return len(rows) > _MOST_POINTS_AS_ZONES and bool(is_bare and rows["lat"].notna().any())


def looked_up(imported: ImportedLog, places: Places, notes: Notes) -> ImportedLog:
    """The log, with each call that lacks a position given that of its zone."""
    incidents, rows = imported.incidents, places.rows
    lat_lon = incidents[["lat", "lon"]].to_numpy(copy=True)
    found = look_up_postcodes(incidents["zone"], rows["id"].tolist())
    wanted = np.isnan(lat_lon[:, 0]) & (found >= 0)
    lat_lon[wanted] = rows[["lat", "lon"]].to_numpy()[found[wanted]]
    notes.assumptions.append(
        f"{places.file_name} lists {len(rows):,} points, too many for zones. It served to look up "
        f"the position of {counted(int(wanted.sum()), 'call')}."
    )
    placed = replace(imported, incidents=incidents.assign(lat=lat_lon[:, 0], lon=lat_lon[:, 1]))
    return placed.without(np.isnan(lat_lon[:, 0]), "Its zone has no position in the zones file")


def given_zones(places: Places, crs: str | None) -> ZoneMap:
    rows = places.rows
    _check_count(len(rows), f"Merge some of those in {places.file_name}")
    for field, label in (("lat", "position"), ("weight", "weight")):
        if 0 < rows[field].isna().sum() < len(rows):
            raise InputError(
                f"{places.file_name}, row {rows.index[rows[field].isna()][0]}: this zone has no "
                f"usable {label}, while others have. Give every zone one, or none."
            )
    if (rows["weight"] == 0).all():
        raise InputError(f"{places.file_name}: every weight is 0. Give some zone a weight.")
    lat_lon = rows[["lat", "lon"]].to_numpy()
    grid = Grid(lat_lon, crs)
    xy_m, radius_m = grid.to_metres(lat_lon), np.zeros(len(rows))
    if len(rows) > 1 and np.isfinite(xy_m).all():
        radius_m = _RADIUS_PER_SPACING * KDTree(xy_m).query(xy_m, k=2)[0][:, 1]
    return ZoneMap(rows, grid, xy_m, radius_m)


def place_incidents(
    zones: ZoneMap, imported: ImportedLog, notes: Notes
) -> tuple[ImportedLog, Ints]:
    """By the log's zone where that is a known one, and otherwise by position."""
    incidents = imported.incidents
    zone = look_up_postcodes(incidents["zone"], list(zones.rows["id"]))
    lat_lon = incidents[["lat", "lon"]].to_numpy()
    if _are_namesakes(zones, zone, lat_lon):
        notes.warnings.append(
            "Most calls lie far from the zone that the log names, so its zones are not those of "
            "the zones file. The calls were placed by their coordinates."
        )
        zone[:] = -1
    zone[zone < 0] = zones.locate(lat_lon[zone < 0])
    return imported.without(zone < 0, "Not in any zone of the zones file"), zone[zone >= 0]


def _are_namesakes(zones: ZoneMap, named: Ints, lat_lon: Floats) -> bool:
    """A dispatch system's zone 7 need not be zone 7 of the zones file."""
    both = np.flatnonzero((named >= 0) & np.isfinite(lat_lon[:, 0]))[:2000]
    if not len(both) or not np.isfinite(zones.xy_m).all():
        return False
    xy_m = np.nan_to_num(zones.grid.to_metres(lat_lon[both]))
    named_m = np.linalg.norm(xy_m - zones.xy_m[named[both]], axis=1)
    return bool(np.mean(named_m > 3 * KDTree(zones.xy_m).query(xy_m)[0] + 500) > 0.5)


def assign_districts(
    zones: ZoneMap, districts: Places | None, call_lat_lon: Floats, call_zone: Ints, notes: Notes
) -> tuple[tuple[District, ...], Ints, Ints]:
    """The districts, the district of each zone, and that of each call."""
    if districts is None:
        codes, names = pd.factorize(zones.rows["district"].replace("", np.nan), sort=True)
        return tuple(District(name) for name in names), codes, codes[call_zone]
    if len(flat := districts.rows.index[districts.rows["outline"].isna()]):
        raise InputError(
            f"{districts.file_name}, row {flat[0]}: this district is not an area. "
            "Give districts as polygons, in GeoJSON, GeoPackage or a zipped shapefile."
        )
    shapes = districts.rows.groupby("name")["outline"].agg(lambda parts: shapely.union_all(parts))
    of_zone = containing(list(shapes), zones.rows[["lat", "lon"]].to_numpy())
    # A call's own position is more exact than its zone, which may straddle a border.
    of_call = containing(list(shapes), call_lat_lon)
    of_call = np.where(np.isnan(call_lat_lon[:, 0]), of_zone[call_zone], of_call)
    if (of_zone < 0).all() and (of_call < 0).all():
        notes.warnings.append(f"No call lies in any district of {districts.file_name}.")
    found = tuple(District(str(name), _as_geojson(shape)) for name, shape in shapes.items())
    return found, of_zone, of_call


def _as_geojson(shape: shapely.Geometry) -> Geometry:
    areas = [part for part in shapely.get_parts(shapely.get_parts(shape)) if part.area > 0]
    simple = shapely.simplify(shapely.multipolygons(areas), _OUTLINE_TOLERANCE_DEGREES)
    return dict(shapely.geometry.mapping(shapely.transform(simple, lambda xy: xy.round(5))))


def _check_count(zones: int, fix: str) -> None:
    if zones > MOST_ZONES:
        raise InputError(f"{zones:,} zones are more than the limit of {MOST_ZONES:,}. {fix}.")
