"""What the reader of each format returns, and the checks that they share."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

import pandas as pd
import shapely

from emscore.io.files import File
from emscore.model.errors import InputError, counted, some_of
from emscore.model.limits import MOST_ROWS, check_limit

_MOST_PROPERTIES = 2000
_LAYER_NAMES = {
    "base": "base|station",
    "call": "call|incident",
    "road": "^(?!.*(node|junction|rail)).*(road|street|edge|link|lines)",
    **{role: role for role in ("hospital", "zone", "district")},
}


@dataclass(frozen=True, eq=False)
class Features:
    attributes: pd.DataFrame
    shapes: Sequence[shapely.Geometry | None]
    crs: str | None
    notes: tuple[str, ...] = ()


def check_count(file: File, features: int) -> None:
    check_limit(file.name, features, MOST_ROWS, "features", "Export a smaller area")


def attributes_of(file: File, records: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    names = {name for record in records for name in record}
    check_limit(file.name, len(names), _MOST_PROPERTIES, "properties", "Export fewer of them")
    return pd.DataFrame(records, index=range(len(records)), dtype=object)


def roles_named(layer: str) -> set[str]:
    """What a layer's or a folder's name says that it holds."""
    return {role for role, words in _LAYER_NAMES.items() if re.search(words, layer.lower())}


def choose_layer(file: File, layers: Sequence[str], role: str) -> str:
    fitting = [layer for layer in layers if len(layers) == 1 or role in layer.lower()]
    if len(fitting) != 1:
        own_names = {layer: PurePosixPath(layer).name for layer in fitting or layers}
        fitting = [layer for layer, name in own_names.items() if roles_named(name) == {role}]
    if len(fitting) != 1:
        raise InputError(
            f"{file.name} holds {len(layers)} layers ({some_of(layers)}). "
            f"Name the right one '{role}s', or export it alone."
        )
    return fitting[0]


def cut_short_notes(file: File, reply: Mapping[str, Any], count: int) -> tuple[str, ...]:
    """ArcGIS flags a reply that its limit cut short. WFS and OGC API count what matched."""
    flags = (reply, reply.get("properties") or {})
    matched = str(reply.get("numberMatched", reply.get("totalFeatures")))
    has_more = matched.isdecimal() and int(matched) > count
    if not (has_more or any(each.get("exceededTransferLimit") for each in flags)):
        return ()
    whole = f" ({int(matched):,} in all)" if has_more else ""
    return (
        f"{file.name} was cut short by the server's limit: with {counted(count, 'feature')}, it is "
        f"only part of the data{whole}. Download the whole layer, or fetch the remaining pages.",
    )


def refuse_outside_definitions(file: File, definitions: Sequence[str]) -> None:
    """PROJ would open the files or URLs that a coordinate system names."""
    pattern = r"(?i)init\s*=(?!\s*epsg:\d+\b)|grids\s*=(?!@null\b)|file\W*[=\[(]|model\s*="
    if any(re.search(pattern, definition) for definition in definitions):
        raise InputError(
            f"The coordinate system of {file.name} is defined by another file. "
            "Export the layer in WGS 84 (EPSG:4326)."
        )


def unreadable(file: File) -> InputError:
    return InputError(
        f"{file.name} cannot be read as a map layer. "
        "Export it again as GeoJSON, GeoPackage, KML or a zipped shapefile."
    )
