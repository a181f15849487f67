"""Places along the equator, a known number of kilometres apart, and studies made of them."""

import json

import numpy as np
import pandas as pd

import emscore
from tests.files import write_study

KM = 1 / 111.32


def places(km, **columns):
    """`km` is by id, eastwards."""
    lon = 30 + KM * np.array(list(km.values()))
    return pd.DataFrame({"id": list(km), "lat": 1.0, "lon": lon.round(6), **columns})


def calls(zones, **columns):
    received = pd.date_range("2024-05-01 00:10", periods=len(zones), freq="131min")
    return pd.DataFrame({"received": received, "zone": zones, "scene_min": 15, **columns})


def layer(features):
    """GeoJSON from (properties, rectangles), each as west, south, east and north."""
    return json.dumps(
        {
            "type": "FeatureCollection",
            "features": [
                {
                    "type": "Feature",
                    "properties": properties,
                    "geometry": {
                        "type": "MultiPolygon",
                        "coordinates": [
                            [[[w, s], [e, s], [e, n], [w, n], [w, s]]] for w, s, e, n in parts
                        ],
                    },
                }
                for properties, parts in features
            ],
        }
    )


def study_file(folder, *, places="", travel="", outlines=None, more="", **files):
    """`places` and `travel` are further lines for those tables."""
    path = write_study(folder, **files)
    if outlines:
        (folder / "zones.geojson").write_text(layer(outlines))
        places += '\nzones = "zones.geojson"'
    text = path.read_text().replace("[places]", f"[places]\n{places}")
    path.write_text(text.replace("[travel]", f"[travel]\n{travel}") + f"\n{more}")
    return path


def load(folder, **parts):
    return emscore.load_study(study_file(folder, **parts))


def reopened(folder):
    emscore.save_study(folder / "study.toml", folder / "saved.emscore")
    return emscore.load_study(folder / "saved.emscore")


def warned(study, words):
    return any(words in warning for warning in study.warnings)
