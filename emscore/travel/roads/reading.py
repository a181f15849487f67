"""A road file of either kind as `Streets`."""

import numpy as np

from emscore.io.files import File
from emscore.io.tables.archives import gunzip, is_gzip
from emscore.io.tables.layers import is_layer
from emscore.model.errors import InputError
from emscore.model.progress import Progress
from emscore.model.roads import Streets
from emscore.travel.roads.cache import Arrays, cached
from emscore.travel.roads.layer import read_line_layer
from emscore.travel.roads.osm import is_extract, read_extract


def read_streets(file: File, crs: str | None, progress: Progress) -> Streets:
    def read() -> Arrays:
        progress.checkpoint(0, f"Opening {file.name}")
        streets = _read(gunzip(file) if is_gzip(file) else file, crs, progress)
        return {name: np.asarray(value) for name, value in vars(streets).items()}

    arrays = cached([file.name.encode(errors="replace"), file.data, repr(crs).encode()], read)
    assumptions, warnings = (tuple(arrays.pop(key).tolist()) for key in ("assumptions", "warnings"))
    credit = str(arrays.pop("credit"))
    return Streets(**arrays, credit=credit, assumptions=assumptions, warnings=warnings)


def _read(file: File, crs: str | None, progress: Progress) -> Streets:
    if is_extract(file):
        return read_extract(file, progress)
    if is_layer(file):
        return read_line_layer(file, crs)
    raise InputError(
        f"{file.name} is not a road file. Give an OpenStreetMap extract (.osm.pbf or .osm), or "
        "lines as GeoJSON, GeoPackage or a zipped shapefile."
    )
