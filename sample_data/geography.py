"""The sample's map. The towns are Oxfordshire's, roughly placed and sized; all else is invented."""

from typing import NamedTuple

import numpy as np
import shapely

from emscore.model.arrays import Floats

KM_PER_DEGREE = np.array([111.2, 68.8])


class Place(NamedTuple):
    name: str
    lat: float
    lon: float
    residents: float
    """In thousands."""
    by_day: float = 0
    """Thousands who come to work or shop."""
    by_night: float = 0
    """Thousands who come for a night out."""


PLACES = (
    Place("Oxford Centre", 51.752, -1.258, 24, 60, 60),
    Place("Headington", 51.759, -1.211, 34, 22, 2),
    Place("Cowley", 51.733, -1.215, 44, 16, 22),
    Place("Summertown", 51.778, -1.265, 24, 5, 1),
    Place("Blackbird Leys", 51.720, -1.203, 24, 8),
    Place("Botley", 51.752, -1.300, 14, 3),
    Place("Kidlington", 51.823, -1.290, 15, 6),
    Place("Banbury", 52.062, -1.340, 34, 16, 14),
    Place("Banbury North", 52.078, -1.360, 18, 3),
    Place("Bicester", 51.900, -1.153, 37, 18, 6),
    Place("Witney", 51.786, -1.485, 30, 8, 6),
    Place("Abingdon", 51.671, -1.283, 35, 8, 7),
    Place("Didcot", 51.606, -1.241, 33, 5, 4),
    Place("Wantage", 51.589, -1.427, 13, 2, 1),
    Place("Thame", 51.748, -0.979, 13, 3, 1),
    Place("Henley", 51.536, -0.903, 12, 4, 4),
    Place("Chipping Norton", 51.941, -1.545, 7, 1),
    Place("Carterton", 51.759, -1.594, 16, 3),
    Place("Faringdon", 51.657, -1.586, 9, 1),
    Place("Wallingford", 51.599, -1.125, 10, 2, 1),
    Place("Woodstock", 51.848, -1.354, 4, 4),
    Place("Burford", 51.808, -1.636, 2, 1),
    Place("Charlbury", 51.873, -1.482, 3),
    Place("Deddington", 51.981, -1.321, 2.5),
    Place("Watlington", 51.645, -1.006, 3),
    Place("Eynsham", 51.781, -1.375, 5.5),
    Place("Wheatley", 51.747, -1.139, 6, 1),
    Place("Chinnor", 51.702, -0.911, 6.5),
    Place("Grove", 51.610, -1.422, 8),
    Place("Benson", 51.621, -1.110, 5),
    Place("Goring", 51.523, -1.135, 3.5),
    Place("Sonning Common", 51.519, -0.978, 5),
    Place("Woodcote", 51.532, -1.073, 2.5),
    Place("Nettlebed", 51.576, -0.990, 1),
    Place("Cholsey", 51.573, -1.154, 4),
    Place("Harwell", 51.580, -1.310, 3, 9),
    Place("Milton Park", 51.624, -1.295, 3, 12),
    Place("Berinsfield", 51.663, -1.176, 3, 2),
    Place("Chalgrove", 51.667, -1.081, 3),
    Place("Kennington", 51.716, -1.243, 5),
    Place("Kingston Bagpuize", 51.680, -1.416, 3.5),
    Place("Stanford in the Vale", 51.639, -1.507, 2),
    Place("Shrivenham", 51.599, -1.655, 5, 1),
    Place("Bampton", 51.727, -1.546, 3),
    Place("Standlake", 51.725, -1.424, 1.5),
    Place("Long Hanborough", 51.825, -1.394, 3.5),
    Place("Yarnton", 51.806, -1.313, 3.5, 1),
    Place("Milton-under-Wychwood", 51.863, -1.617, 3.5),
    Place("Enstone", 51.916, -1.451, 1.5),
    Place("Hook Norton", 51.995, -1.483, 2.5),
    Place("Bloxham", 52.019, -1.374, 4),
    Place("Adderbury", 52.016, -1.313, 3),
    Place("Cropredy", 52.116, -1.318, 1.5),
    Place("Steeple Aston", 51.929, -1.309, 2),
    Place("Heyford Park", 51.930, -1.245, 3, 1),
    Place("Ambrosden", 51.870, -1.122, 4),
    Place("Islip", 51.824, -1.233, 1.5),
    Place("Great Milton", 51.720, -1.091, 1.5),
)
HOSPITALS = {
    "Oxford Hospital": (51.764, -1.220),
    "Banbury Hospital": (52.053, -1.336),
    "Didcot Hospital": (51.604, -1.258),
    "Witney Hospital": (51.785, -1.494),
}
DISTRICT_SEATS = {
    "Oxford": (51.750, -1.235),
    "Banbury": (52.040, -1.340),
    "Bicester": (51.900, -1.170),
    "Cotswolds": (51.910, -1.540),
    "Kidlington": (51.835, -1.330),
    "Witney": (51.770, -1.520),
    "Abingdon and Didcot": (51.635, -1.260),
    "White Horse": (51.620, -1.500),
    "Thame": (51.720, -1.020),
    "Henley and Wallingford": (51.560, -1.030),
}
_MARGIN_KM = 3.5


def outline() -> shapely.Geometry:
    """The region, in longitude and latitude."""
    towns_km = shapely.multipoints(
        [(place.lon, place.lat) for place in PLACES] * KM_PER_DEGREE[::-1]
    )
    area_km = shapely.concave_hull(towns_km, ratio=0.5).buffer(_MARGIN_KM, quad_segs=4)
    return shapely.transform(area_km, lambda km: km / KM_PER_DEGREE[::-1])


def districts() -> dict[str, shapely.Geometry]:
    """Each the part of the region that is nearest to its seat."""
    seats_km = shapely.multipoints(
        (np.array(list(DISTRICT_SEATS.values())) * KM_PER_DEGREE)[:, ::-1]
    )
    cells_km = shapely.voronoi_polygons(seats_km, extend_to=seats_km.buffer(80), ordered=True)
    cells = shapely.transform(shapely.get_parts(cells_km), lambda km: km / KM_PER_DEGREE[::-1])
    areas = shapely.set_precision(shapely.intersection(cells, outline()), 1e-5)
    return dict(zip(DISTRICT_SEATS, areas, strict=True))


def countryside(count: int, rng: np.random.Generator) -> Floats:
    """Latitudes and longitudes spread evenly over the region."""
    area = outline()
    points = rng.uniform(area.bounds[:2], area.bounds[2:], (4 * count + 50, 2))
    inside: Floats = points[shapely.contains_xy(area, points)][:count, ::-1]
    return inside
