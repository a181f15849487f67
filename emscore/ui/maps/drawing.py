"""A map's shapes and markers as one Folium layer, sent to the browser as data.

Folium compiles several templates for each marker, which takes longer than a simulation. And a layer
that is handed to `st_folium` apart from its map is swapped in place, so that the zoom is kept.
"""

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

import folium
from folium.template import Template

from emscore.model.region import Geometry
from emscore.ui.widgets.text import html_text


class Box(NamedTuple):
    """A marker's width and height in pixels, and the point in it that stands on its spot."""

    size: tuple[int, int]
    anchor: tuple[int, int]


class Drawing(folium.FeatureGroup):
    """`kind` is always a CSS class, and a tip plain text."""

    _template = Template("""
        {% macro script(this, kwargs) %}
            var {{ this.get_name() }} = L.featureGroup([], {{ this.credit|tojson }});
            (function (group, shapes, markers) {
                const add = (layer, tip) =>
                    (tip ? layer.bindTooltip(tip, {sticky: true}) : layer).addTo(group);
                for (const [geometry, style, tip] of shapes) {
                    const pointToLayer = (_, spot) => L.circleMarker(spot, style);
                    add(L.GeoJSON.geometryToLayer(geometry, {...style, pointToLayer}), tip);
                }
                for (const [spot, icon, options, tip] of markers) {
                    add(L.marker(spot, {...options, icon: L.divIcon(icon)}), tip);
                }
            })({{ this.get_name() }}, ...{{ this.as_json() }});
        {% endmacro %}
        """)

    def __init__(self, credit: str) -> None:
        super().__init__()
        self.credit = {"attribution": credit}
        self._shapes: list[Any] = []
        self._markers: list[Any] = []

    def area(self, shape: Geometry, fill: str, tip: str, kind: str) -> None:
        """A polygon, or a point as a dot."""
        style = {"fillColor": fill, "fillOpacity": 0.78, "weight": 0.5, "className": kind}
        is_dot = shape["type"] == "Point"
        style |= {"color": "#777777", "radius": 7} if is_dot else {"color": "#FFFFFF"}
        self._shapes.append((shape, style, html_text(tip)))

    def border(self, shape: Geometry) -> None:
        style = {"color": "#666666", "weight": 1, "fill": False, "interactive": False}
        self._shapes.append((shape, style, ""))

    def marker(
        self,
        spot: Sequence[float],
        symbol: str,
        box: Box,
        kind: str,
        tip: str = "",
        on_top: int = 0,
    ) -> None:
        """`symbol` is HTML. A click on it counts as a click on the map, at exactly `spot`."""
        icon = {"html": symbol, "iconSize": box.size, "iconAnchor": box.anchor, "className": kind}
        options = {"zIndexOffset": on_top, "interactive": bool(tip), "bubblingMouseEvents": True}
        self._markers.append((spot, icon, options, html_text(tip)))

    def as_json(self) -> str:
        return json.dumps([self._shapes, self._markers], separators=(",", ":"))

    def render(self, **kwargs: Any) -> Any:
        """Nothing to do: `st_folium` takes the script straight from the template."""
