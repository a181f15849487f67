"""A Folium map that draws with no internet, and its legend."""

import base64
import re
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import folium
import numpy as np
import shapely
import streamlit as st
from streamlit_folium import st_folium
from xstatic.pkg import leaflet

from emscore.model.longitudes import geojson_near, near
from emscore.model.region import Geometry, Region
from emscore.model.roads import MAIN_ROAD, MOTORWAY, OSM_CREDIT, OSM_LICENCE, STREET, Roads
from emscore.travel.roads.shapes import road_lines
from emscore.ui.maps.drawing import Box, Drawing
from emscore.ui.widgets.server import open_studies
from emscore.ui.widgets.text import html_text

_MOST_LABELS = 14
_OSM_LINK = f'<a href="{OSM_LICENCE}" target="_blank" rel="noopener">{OSM_CREDIT}</a>'
_ROAD_STYLES: dict[int, dict[str, Any]] = {
    MOTORWAY: {"weight": 1.8, "opacity": 0.55},
    MAIN_ROAD: {"weight": 1.1, "opacity": 0.45},
    STREET: {"weight": 0.6, "opacity": 0.3},
}
_road_lines: WeakKeyDictionary[Roads, dict[int, Geometry]] = WeakKeyDictionary()
_CSS = b"""
.leaflet-container { background: #F6F6F4 !important; font: 14px sans-serif !important; }
.leaflet-tile-pane { filter: grayscale(1) opacity(0.55); }
.leaflet-interactive:focus { outline: none; }
.gain { position: absolute; top: 100%; left: 50%; transform: translateX(-50%); color: #222;
  font: bold 12px sans-serif; text-shadow: 0 0 3px #fff, 0 0 3px #fff, 0 0 3px #fff; }
.district-name { color: #222; font-size: 12px; font-style: italic; text-align: center;
  text-shadow: 0 0 2px #fff, 0 0 2px #fff, 0 0 3px #fff; pointer-events: none !important; }
"""
_LEGEND_STYLE = """<style>
.map-legend > div { display: flex; flex-wrap: wrap; align-items: center; gap: 0.2rem 1rem;
  margin-bottom: 0.3rem; font-size: 0.9rem; }
.map-legend > div > span { display: inline-flex; align-items: center; gap: 0.35rem; }
.map-legend i { width: 1.1rem; height: 1.1rem; border: 1px solid #8886; }
</style>"""


@cache
def leaflet_files() -> tuple[str, str]:
    """Leaflet's script, and its style sheet with ours, as data URIs."""
    folder = Path(leaflet.BASE_DIR)
    script, style = (
        (folder / "leaflet.js").read_bytes(),
        (folder / "leaflet.css").read_bytes() + _CSS,
    )
    return (
        f"data:text/javascript;base64,{base64.b64encode(script).decode()}",
        f"data:text/css;base64,{base64.b64encode(style).decode()}",
    )


def tile_layer() -> dict[str, str] | None:
    basemap = open_studies().basemap
    if not (basemap.shown and basemap.url.startswith(("http://", "https://"))):
        return None
    is_osm = re.search(r"(?i)openstreetmap|opentopomap|cartocdn|\bosm\b", basemap.url)
    return {"url": basemap.url, "credit": _OSM_LINK if is_osm else " "}


def roads_credit(region: Region) -> str:
    """HTML. Leaflet shows it once, even if the tiles have the same."""
    return _OSM_LINK if region.roads and region.roads.streets.from_osm else ""


class Canvas:
    """Only vector layers and HTML markers go on it: Folium's icons and plugins need a CDN."""

    def __init__(self, region: Region) -> None:
        self.region = region
        self._legend: list[str] = []
        self._drawing = Drawing(roads_credit(region))
        self._map = folium.Map(
            tiles=None, control_scale=True, zoom_snap=0.25, scroll_wheel_zoom=False
        )
        script, style = leaflet_files()
        self._map.default_js, self._map.default_css = [("leaflet", script)], [("style", style)]
        if tiles := tile_layer():
            folium.TileLayer(tiles["url"], attr=tiles["credit"], referrer_policy="origin").add_to(
                self._map
            )
        if region.roads:
            self._roads(region.roads)

    def _roads(self, roads: Roads) -> None:
        """Drawn even with tiles, which on a closed network never arrive."""
        if roads not in _road_lines:
            _road_lines[roads] = road_lines(self.region, roads)
        # Above the shading, and below the markers.
        folium.map.CustomPane("roads", z_index=450).add_to(self._map)
        style: dict[str, Any] = {"pane": "roads", "class_name": "road", "color": "#333333"}
        for rank, lines in _road_lines[roads].items():
            folium.GeoJson(lines, interactive=False, **style, **_ROAD_STYLES[rank]).add_to(
                self._map
            )

    def areas(
        self, shapes: Sequence[Geometry], fills: Sequence[str], tips: Sequence[str], kind: str
    ) -> None:
        """Polygons, or points as dots. `kind` is their CSS class."""
        for shape, fill, tip in zip(shapes, fills, tips, strict=True):
            self._drawing.area(geojson_near(shape, self.region.middle_lon), fill, tip, kind)

    def zones(self, fills: Sequence[str], tips: Sequence[str]) -> None:
        zones = self.region.zones
        points = [
            {"type": "Point", "coordinates": [lon, lat]}
            for lat, lon in self.region.lat_lon[: len(zones)].tolist()
        ]
        if self.has_positions:
            self.areas(zones.outlines or points, fills, tips, "zone")

    def districts(self) -> None:
        outlined = [(each.name, each.outline) for each in self.region.districts if each.outline]
        for name, given in outlined:
            outline = geojson_near(given, self.region.middle_lon)
            self._drawing.border(outline)
            if len(outlined) <= _MOST_LABELS:
                spot = self._clear_spot(shapely.geometry.shape(outline))
                self._drawing.marker(
                    spot, html_text(name), Box((110, 16), (55, 8)), "district-name", on_top=-1000
                )

    def _clear_spot(self, area: shapely.Geometry) -> tuple[float, float]:
        """Where a name is farthest from the area's border and from the bases."""
        bases = self.region.drawn_lat_lon[self.region.base_nodes[self.region.bases_in_use], ::-1]
        taken = shapely.multipoints(bases[np.isfinite(bases[:, 0])]).buffer(area.area**0.5 / 10, 2)
        clear = area.buffer(0) - taken
        lon, lat = shapely.maximum_inscribed_circle(area if clear.is_empty else clear).coords[0]
        return lat, lon

    def marker(
        self, node: int, symbol: str, size: int, tip: str, kind: str, on_top: int = 0
    ) -> None:
        """`symbol` is HTML of our own, and `tip` is plain text."""
        lat, lon = self.region.drawn_lat_lon[node].tolist()
        if np.isfinite(lat):
            # A base often stands at a hospital, so the hospital's sign steps aside.
            anchor = size if kind == "hospital" else size // 2
            self._drawing.marker(
                (lat, lon), symbol, Box((size, size), (anchor, anchor)), kind, tip, on_top
            )

    def explain(self, title: str, entries: Sequence[tuple[str, str]]) -> None:
        """A line of the legend: each entry is a symbol's HTML and what it means."""
        items = "".join(f"<span>{symbol}{html_text(meaning)}</span>" for symbol, meaning in entries)
        heading = f"<b>{html_text(title)}</b>" if title else ""
        self._legend.append(f"<div>{heading}{items}</div>")

    @property
    def has_positions(self) -> bool:
        return bool(np.isfinite(self.region.lat_lon[: len(self.region.zones)]).all())

    def show(
        self,
        key: str,
        height: int = 560,
        *,
        clickable: bool = False,
        on_click: Callable[[float, float], None] | None = None,
    ) -> tuple[float, float] | None:
        """Returns where a `clickable` map was last clicked. `on_click` is told of each click."""
        if not self.has_positions:
            st.info(
                "There is no map, because the zones have no positions. Add lat and lon to the "
                "zones file."
            )
            return None
        corners = [edge(self.region.drawn_lat_lon, axis=0) for edge in (np.nanmin, np.nanmax)]
        self._map.fit_bounds([corner.tolist() for corner in corners], padding=(12, 12), max_zoom=14)

        def clicked() -> None:
            if on_click and (spot := st.session_state[key].get("last_clicked")):
                on_click(spot["lat"], float(near(spot["lng"])))

        # The count tells a second click on one marker from the first.
        wanted = ["last_clicked", "last_object_clicked_count"] * (clickable or bool(on_click))
        told = st_folium(
            self._map,
            key=key,
            height=height,
            use_container_width=True,
            returned_objects=wanted,
            feature_group_to_add=self._drawing,
            on_change=clicked,
        )
        st.html(f'{_LEGEND_STYLE}<div class="map-legend">{"".join(self._legend)}</div>')
        spot = (told or {}).get("last_clicked")
        return (spot["lat"], float(near(spot["lng"]))) if spot else None


def swatch(colour: str) -> str:
    return f'<i style="background:{colour}"></i>'


def badge(
    text: str, size: int, fill: str, *, ink: str = "#FFF", rim: str = "#FFF", square: bool = False
) -> str:
    style = (
        f"box-sizing:border-box;width:{size}px;height:{size}px;background:{fill};color:{ink};"
        f"border:2px solid {rim};border-radius:{3 if square else size}px;text-align:center;"
        f"box-shadow:0 0 2px #0008;font:bold {size // 2 + 1}px/{size - 4}px sans-serif"
    )
    return f'<div style="{style}">{text}</div>'
