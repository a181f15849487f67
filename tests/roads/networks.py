"""Small road files. Positions are kilometres east and north of a spot on the equator."""

import json

import numpy as np
import pandas as pd

import emscore
from emscore.io.files import File
from emscore.travel.roads.reading import read_streets
from emscore.travel.roads.routing import route
from tests.files import write_study

KM_PER_DEGREE = 111.19508


def lat_lon(points):
    return np.array(points, dtype=float)[:, ::-1] / KM_PER_DEGREE + (0, 30)


def _tags(tags):
    return "".join(f'<tag k="{k}" v="{v}"/>' for k, v in tags.items() if v)


def extract(*ways, missing=(), nodes_last=False, nodes=None):
    """Each way is its points and its tags. By default it is a street at a kilometre a minute."""
    ids = {point: n for n, point in enumerate(sorted({p for way, _ in ways for p in way}), 1)}
    tagged = {point: _tags(tags) for point, tags in (nodes or {}).items()}
    nodes = [
        f'<node id="{n}" lat="{lat:.7f}" lon="{lon:.7f}">{tagged.get(point, "")}</node>'
        for (point, n), (lat, lon) in zip(ids.items(), lat_lon(list(ids)), strict=True)
        if point not in missing
    ]
    lines = []
    for number, (points, tags) in enumerate(ways, 1):
        tags = {"highway": "residential", "maxspeed": "60", **tags}
        lines += [f'<way id="{number}">', *(f'<nd ref="{ids[point]}"/>' for point in points)]
        lines += [_tags(tags), "</way>"]
    body = "\n".join(lines + nodes if nodes_last else nodes + lines)
    return File("roads.osm", f'<?xml version="1.0"?><osm version="0.6">{body}</osm>'.encode())


def layer(*lines):
    """Each line is its points and its attributes."""
    features = [
        {
            "type": "Feature",
            "properties": attributes,
            "geometry": {"type": "LineString", "coordinates": lat_lon(points)[:, ::-1].tolist()},
        }
        for points, attributes in lines
    ]
    document = {"type": "FeatureCollection", "features": features}
    return File("roads.geojson", json.dumps(document).encode())


def routed(file, *places, progress=None):
    progress = progress or emscore.Progress()
    streets = read_streets(file, None, progress)
    return route(streets, lat_lon(places), np.zeros(len(places)), progress)


def places(prefix, points, **columns):
    table = pd.DataFrame(lat_lon(points), columns=["lat", "lon"])
    return table.assign(id=[f"{prefix}{number}" for number in range(len(points))], **columns)


def write_road_study(folder, file, **tables):
    (folder / file.name).write_bytes(file.data)
    return write_study(folder, f'[travel]\nroads = "{file.name}"', **tables)


# Up one bank of an inlet, over the bridge, and down the other: 21 km, to a spot 1 km away.
INLET = extract(([(0, 0), (0, 10), (1, 10), (1, 0)], {}))
BANKS = [(east, north / 2) for east in (0, 1) for north in range(21)]
