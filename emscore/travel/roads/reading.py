"""A road file of either kind as `Streets`."""

import re

import numpy as np

from emscore.io.files import File
from emscore.io.tables.archives import decompressed, is_zip, member_names, members, suffix_of
from emscore.io.tables.layers import is_layer
from emscore.model.errors import InputError, some_of
from emscore.model.progress import Progress
from emscore.model.roads import OSM_CREDIT, OSM_LICENCE, Streets
from emscore.travel.roads.cache import Arrays, cached
from emscore.travel.roads.layer import read_line_layer
from emscore.travel.roads.osm import is_extract, read_extract


def read_streets(file: File, crs: str | None, progress: Progress) -> Streets:
    def read() -> Arrays:
        progress.checkpoint(0, f"Opening {file.name}")
        streets = _read(_unpacked(file), crs, progress)
        return {name: np.asarray(value) for name, value in vars(streets).items()}

    arrays = cached([file.name.encode(errors="replace"), file.data, repr(crs).encode()], read)
    assumptions, warnings = (tuple(arrays.pop(key).tolist()) for key in ("assumptions", "warnings"))
    if from_osm := bool(arrays.pop("from_osm")):
        assumptions += (f"The roads are {OSM_CREDIT}, under the licence at {OSM_LICENCE}",)
    return Streets(**arrays, from_osm=from_osm, assumptions=assumptions, warnings=warnings)


def _unpacked(file: File) -> File:
    """An extract out of its bz2, gz or zip. A zip of layers is left to their reader."""
    file = decompressed(file)
    if not is_zip(file):
        return file
    kinds = {name: suffix_of(re.sub(r"\.(bz2|gz)$", "", name)) for name in member_names(file)}
    names = [name for name, kind in kinds.items() if kind in (".osm", ".pbf")]
    if not names and not is_layer(file):
        names = [name for name, kind in kinds.items() if kind == ".xml"]
    if len(names) > 1:
        raise InputError(
            f"{file.name} holds {len(names)} extracts ({some_of(names)}). Give one that covers "
            "the whole region."
        )
    return (
        decompressed(File(file.name, next(members(file, names[0].__eq__)).data)) if names else file
    )


def _read(file: File, crs: str | None, progress: Progress) -> Streets:
    if is_extract(file):
        return read_extract(file, progress)
    if is_layer(file):
        return read_line_layer(file, crs)
    raise InputError(
        f"{file.name} is not a road file. Give an OpenStreetMap extract (.osm.pbf or .osm), or "
        "lines as GeoJSON, GeoPackage, GraphML or a zipped shapefile."
    )
