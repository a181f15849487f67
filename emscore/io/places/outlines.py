"""The outlines of zones and districts, and the point that stands for each."""

import numpy as np
import shapely

from emscore.model.arrays import Floats
from emscore.model.longitudes import near, shapes_near


def valid_shapes(shapes: np.ndarray) -> np.ndarray:
    """Mended, and cut in two where they are drawn across 180°."""
    shapes = shapes.copy()
    for index in np.flatnonzero(_spans_180(shapes)):
        whole = unwrapped(shapes[index])
        west, east = (whole.intersection(shapely.box(x, -90, x + 180, 90)) for x in (0, 180))
        shapes[index] = west.union(shapely.transform(east, lambda xy: xy - (360, 0)))
    return np.asarray(shapely.make_valid(shapes))


def unwrapped(shape: shapely.Geometry) -> shapely.Geometry:
    """With longitudes that run on past 180°, if it lies on both sides."""
    return shapes_near([shape], 180)[0] if _spans_180(shape) else shape


def centres(shapes: np.ndarray) -> Floats:
    """[shape, 2] in latitude and longitude; NaN where there is no shape."""
    shapes = shapes.copy()
    for index in np.flatnonzero(_spans_180(shapes)):
        shapes[index] = unwrapped(shapes[index])
    points, rows = shapely.get_coordinates(shapely.centroid(shapes), return_index=True)
    lat_lon = np.full((len(shapes), 2), np.nan)
    lat_lon[rows] = np.column_stack([points[:, 1], near(points[:, 0])])
    return lat_lon


def _spans_180(shapes: np.ndarray | shapely.Geometry) -> np.ndarray:
    bounds = shapely.bounds(shapes)
    return np.asarray(bounds[..., 2] - bounds[..., 0] > 180)
