"""A layer whose columns are OpenStreetMap's tags, as OSMnx, QGIS and Overpass export it."""

import re

import numpy as np
import pandas as pd

from emscore.model.arrays import Floats
from emscore.model.roads import OFF_GRADE, PARTLY_OFF_GRADE
from emscore.travel.roads.classes import OSM_CLASSES, OSM_NAMES, OSM_PATHS
from emscore.travel.roads.columns import Columns
from emscore.travel.roads.tags import KEYS, Tally

_ONE_WAY_VALUES = r"(?i)(;?(yes|no|true|false|-?1|0|reverse|reversible|alternating))*"
_LIMIT_TAG = re.compile(r"^maxspeed(?!.*(mph|kph|km_?h))|[:_]maxs")
_NOT_ONLY_ROADS = ("other_tags", "waterway", "railway")


def has_osm_tags(cells: pd.DataFrame) -> bool:
    """Whether both its classes and its one-way marks are in OpenStreetMap's words."""
    named = cells.rename(columns=str.lower)
    if "highway" not in named or not named.columns.is_unique:
        return False
    classes = named["highway"][named["highway"] != ""].str.partition(";", expand=False).str[0]
    has_own_marks = any(
        header != "oneway" or marks.str.fullmatch(_ONE_WAY_VALUES).mean() < 0.99
        for header, marks in named.filter(regex=r"^(?!oneway[:_]).*one[ _-]?way").items()
    )
    return bool(classes.isin([*OSM_CLASSES, *OSM_PATHS]).mean() >= 0.5) and not has_own_marks


class TaggedColumns:
    """Reads such a layer as `Columns` reads any other."""

    def __init__(self, name: str, cells: pd.DataFrame) -> None:
        self._name, self._cells = name, cells.rename(columns=str.lower)
        self.assumptions: list[str] = []
        self.warnings: list[str] = []

    def ways(self) -> Floats:
        """A further column of speeds, such as OSMnx's speed_kph, goes before the limits."""
        cells, tags = self._cells, self._tags()
        own = Columns(self._name, cells[[each for each in cells if not _LIMIT_TAG.search(each)]])
        kinds = tags.assign(speed_kph=np.nan_to_num(own.limits_kph())).groupby([*tags, "speed_kph"])
        tally, ways = Tally(), np.zeros((len(tags), 4))
        for (*values, speed_kph), rows in kinds.indices.items():
            given = {key: value for key, value in zip(tags, values, strict=True) if value}
            ways[rows] = tally.way(given, speed_kph, len(rows))
        if "osmid" in cells:
            # OSMnx marks a whole edge as a bridge if one of the ways that it merged is.
            ways[(ways[:, 3] == OFF_GRADE) & cells["osmid"].str.contains(";"), 3] = PARTLY_OFF_GRADE
        self.assumptions = [*tally.assumptions(self._name), *own.assumptions]
        self.warnings = [*tally.warnings(self._name), *own.warnings]
        return ways

    def _tags(self) -> pd.DataFrame:
        """From their own columns, or else from other_tags, where GDAL packs the rarer ones."""
        cells, tags = self._cells, {}
        for key in KEYS:
            # A shapefile's names have ten letters at most, and some exports allow no colon.
            spellings = (each[:size] for each in (key, key.replace(":", "_")) for size in (99, 10))
            if header := next((each for each in spellings if each in cells), None):
                tags[key] = cells[header].str.lower()
            elif "other_tags" in cells:
                tags[key] = cells["other_tags"].str.extract(f'"{key}"=>"([^"]*)"')[0].fillna("")
        # A line with no class is a stream or a fence, or else a road that the planner has drawn.
        blank = "" if any(header in cells for header in _NOT_ONLY_ROADS) else "road"
        names = {text: _osm_names(text) for text in tags["highway"].unique()}
        return pd.DataFrame(tags | {"highway": tags["highway"].map(names | {"": blank})})


def _osm_names(classes: str) -> str:
    words = re.sub("[ -]", "_", classes).split(";")
    return ";".join(OSM_NAMES.get(word, "road") for word in words)
