"""A region across 180° against the same region anywhere else."""

import json
import re

import numpy as np
import pandas as pd
import pytest
import shapely

import emscore
from emscore.demand.zoning import containing, hexagons
from emscore.io.files import File
from emscore.model.region import Site
from emscore.report.maps import Frame
from emscore.travel.grid import Grid
from emscore.travel.roads.reading import read_streets
from emscore.travel.roads.routing import route
from emscore.travel.roads.shapes import drive_time_areas, road_lines
from tests.roads.networks import KM_PER_DEGREE, write_road_study

WEST, EAST = 180 - 2 / KM_PER_DEGREE, -180 + 3 / KM_PER_DEGREE
CUT = shapely.box(179, 0, 180, 1) | shapely.box(-180, 0, -179, 1)


def extract(*ways):
    """Each way is its longitudes, on the equator, at a kilometre a minute."""
    ids = {lon: n for n, lon in enumerate(sorted({lon for way in ways for lon in way}), 1)}
    body = [f'<node id="{n}" lat="0" lon="{lon:.7f}"/>' for lon, n in ids.items()]
    for number, way in enumerate(ways, 1):
        nodes = "".join(f'<nd ref="{ids[lon]}"/>' for lon in way)
        body.append(f'<way id="{number}">{nodes}<tag k="highway" v="primary"/></way>')
    return File("roads.osm", f'<osm version="0.6">{"".join(body)}</osm>'.encode())


def layer(*lines):
    geometry = {"type": "MultiLineString", "coordinates": [[(x, 0) for x in xs] for xs in lines]}
    feature = {"type": "Feature", "properties": {"speed_kph": 60}, "geometry": geometry}
    return File("roads.geojson", json.dumps(feature).encode())


@pytest.mark.parametrize(
    "file",
    [
        extract([WEST, EAST]),
        extract([WEST, 180], [-180, EAST]),
        layer([EAST, WEST]),
        layer([WEST, 180], [-180, EAST]),
        layer([WEST, EAST + 360]),
    ],
)
def test_a_road_crosses_by_the_short_way(file):
    spots, progress = np.array([(0, WEST), (0, EAST), (0, 180)]), emscore.Progress()

    roads = route(read_streets(file, None, progress), spots, np.zeros(3), progress)

    assert roads.minutes[0] == pytest.approx([0, 5, 2], abs=0.06)
    assert not (roads.far | roads.cut_off).any()


def test_the_grid_measures_the_short_way():
    spots = np.array([(0, WEST), (0, EAST)])

    assert np.ptp(Grid(spots).to_metres(spots)[:, 0]) == pytest.approx(5000, rel=0.005)


def test_a_hexagon_on_the_line_is_small_and_holds_its_calls():
    spots = np.array([(-16.8, 179.9999), (-16.8, -179.9999)])

    (outline,) = map(shapely.geometry.shape, hexagons(spots, 7).outlines)

    assert outline.area < 0.001
    assert containing([outline], spots).tolist() == [0, 0]


@pytest.mark.parametrize(
    "area",
    [CUT, shapely.box(179, 0, 181, 1), shapely.Polygon([(179, 0), (-179, 0), (-179, 1), (179, 1)])],
)
def test_an_area_holds_both_its_sides_however_it_is_written(area):
    spots = np.array([(0.5, 179.5), (0.5, -179.5), (0.5, 178.5), (0.5, -178.5)])

    assert containing([shapely.box(-1, 0, 1, 1), area], spots).tolist() == [1, 1, -1, -1]


def test_the_reports_map_is_as_it_would_be_elsewhere():
    def corners(shape):
        numbers = re.findall(r"[\d.]+", Frame([shape]).path([shape]))
        return set(zip(numbers[::2], numbers[1::2], strict=True))

    assert corners(CUT) == corners(shapely.box(9, 0, 11, 1))


def test_a_study_is_drawn_in_one_piece_and_takes_a_site_across_the_line(tmp_path):
    zones = pd.DataFrame({"id": ["west", "east"], "lat": 0, "lon": [179.999, EAST], "weight": 1})
    bases = pd.DataFrame({"id": ["B"], "lat": 0, "lon": [WEST]})
    path = write_road_study(tmp_path, extract([WEST, EAST]), zones=zones, bases=bases)
    region = emscore.load_study(path).region

    lines = road_lines(region, region.roads).values()
    shapes = [*lines, *drive_time_areas(region, region.roads, np.array([0]), [9])]
    lon = shapely.get_coordinates([shapely.geometry.shape(each) for each in shapes])[:, 0]

    assert np.ptp([*lon, *region.drawn_lat_lon[:, 1]]) < 0.1
    assert region.with_sites([Site("new", "New", 0, -179.999)]).bases[1].node == 0
