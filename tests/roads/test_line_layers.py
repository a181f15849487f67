import io

import geopandas as gpd
import pytest

from emscore import InputError
from emscore.io.files import File
from tests.roads.networks import layer, routed
from tests.roads.test_extracts import (
    BY_PASSING,
    BY_STREET,
    LINK,
    LONG_WAY,
    PASSING,
    STREET,
    A,
    B,
    there_and_back,
)

FAST, MAIN = {"speed_kph": 60}, {"highway": "primary"}


def with_short_cut(own, others):
    return layer(([A, B], own), (LONG_WAY[0], others))


@pytest.mark.parametrize(
    ("own", "others", "expected"),
    [
        ({}, {}, [4.5, 4.5]),
        ({"Kind": "Local Street"}, {"Kind": "Arterial"}, [6, 6]),
        ({"MTFCC": "S1720"}, {"MTFCC": "S1200"}, [23, 23]),
        ({"fclass": "primary", "maxspeed": 0}, {"fclass": "primary", "maxspeed": 50}, [3, 3]),
        ({"SPEED_MPH": 30}, {}, [3.728, 3.728]),
        ({"speed": "30 mph"}, {}, [3.728, 3.728]),
        ({"SpeedLimit": 30}, {"SpeedLimit": 25}, [3.728, 3.728]),
        ({"SpeedLimit": 30}, {"SpeedLimit": 50}, [6, 6]),
        ({**FAST, "ONE_WAY": "FT"}, FAST, [3, 23]),
        ({**FAST, "ONE_WAY": "TF"}, FAST, [23, 3]),
        ({**FAST, "oneway": True}, {**FAST, "oneway": False}, [3, 23]),
        ({**FAST, "oneway": 1}, FAST, [3, 23]),
        ({**FAST, "oneway": "T"}, {**FAST, "oneway": "B"}, [23, 3]),
        ({**FAST, "oneway": "reversible"}, FAST, [23, 23]),
        ({"highway": "primary", "maxspeed": ["40", "50"]}, MAIN, [4, 4]),
        ({"highway": "['primary', 'residential']"}, MAIN, [4, 4]),
        ({"highway": "['primary', 'steps']"}, MAIN, [23, 23]),
        ({**MAIN, "maxspeed": "30", "speed_kph": 90}, MAIN, [2, 2]),
        ({**MAIN, "maxspeed_mph": 30}, MAIN, [3.728, 3.728]),
        ({**MAIN, "ONE_WAY": "TF"}, MAIN, [23, 3]),
        ({"highway": "cycleway", "emergency": "yes"}, MAIN, [12, 12]),
        ({**MAIN, "other_tags": '"maxspeed"=>"PL:rural","oneway"=>"yes"'}, MAIN, [2, 23]),
        ({"waterway": "canal"}, MAIN, [23, 23]),
        ({}, MAIN, [4.5, 4.5]),
    ],
)
def test_columns_set_the_speed_and_the_direction(own, others, expected):
    assert there_and_back(with_short_cut(own, others)) == expected


def test_what_the_columns_leave_in_doubt_is_a_warning():
    file = with_short_cut({"speed": 30, "oneway": "T"}, {"speed": 25, "oneway": "F"})

    unit, direction = routed(file, A, B).streets.warnings

    assert "names no unit. They are read as mph" in unit
    assert "'t', 'f' are taken as two-way" in direction
    assert not routed(with_short_cut(FAST, FAST), A, B).streets.warnings


@pytest.mark.parametrize("miss_km", [0, 0.002, -0.002])
def test_a_road_that_ends_at_the_side_of_another_joins_it(miss_km):
    file = layer(([A, B], FAST), ([(1, miss_km), (1, 2)], FAST))

    assert there_and_back(file, B, (1, 2)) == [4, 4]


def test_crossings_are_junctions_in_a_layer_drawn_without_any():
    across = [([(-1, n), (4, n)], FAST) for n in range(4)]
    file = layer(*across, *(([(n, -1), (n, 4)], FAST) for n in range(4)))

    assert there_and_back(file, (0, -1), (4, 2)) == [7, 7]
    assert "16 crossings" in routed(file, A).streets.assumptions[-1]


def test_a_crossing_is_a_bridge_in_a_layer_that_has_junctions():
    file = layer(([A, B], FAST), ([B, (3, 1), (1, 1)], FAST), ([(1, 1), (1, -1)], FAST))

    assert there_and_back(file, A, (1, -1)) == [8, 8]


@pytest.mark.parametrize(
    ("own", "others", "minutes"),
    [
        ({"tunnel": "T"}, {"tunnel": "F"}, BY_STREET),
        ({"IS_BRIDGE": 1}, {"IS_BRIDGE": 0}, BY_STREET),
        ({"roadStructure": "Road In Tunnel"}, {}, BY_STREET),
        ({**MAIN, "tunnel": "yes", "osmid": [1, 2]}, MAIN, BY_STREET),
        ({"name": "Bridge"}, {}, BY_PASSING),
    ],
)
def test_a_place_joins_a_street_and_not_what_passes_it(own, others, minutes):
    file = layer((PASSING, FAST | own), (STREET, FAST | others), (LINK, FAST | others))

    assert routed(file, A, (1, -0.1)).minutes[0, 1] == pytest.approx(minutes, abs=0.1)


def test_a_long_edge_with_a_bridge_somewhere_still_serves_its_villages():
    file = layer(([A, B], {**MAIN, "bridge": "yes", "osmid": [1, 2]}), ([B, (4, 0)], MAIN))

    assert routed(file, (1, 0), (4, 0)).minutes[0, 1] == pytest.approx(3, abs=0.1)


def test_a_street_that_ends_under_a_viaduct_does_not_lead_on_to_it():
    street = [A, (0, -1), (1, -1), (1, 0)]
    file = layer(([A, B], {**FAST, "bridge": "yes"}), (street, FAST), ([B, (4, 0)], FAST))

    assert there_and_back(file, (1, -1), (4, 0)) == [6, 6]


def test_a_projected_geopackage_of_multilines(tmp_path):
    frame = gpd.read_file(io.BytesIO(with_short_cut(FAST, FAST).data))
    frame.to_crs("EPSG:32636").dissolve().to_file(tmp_path / "roads.gpkg")

    assert there_and_back(File.at(tmp_path / "roads.gpkg"), A, (3, 1)) == [4, 4]


def test_a_layer_of_areas_is_refused():
    areas = gpd.read_file(io.BytesIO(layer(LONG_WAY).data)).convex_hull.to_json()

    with pytest.raises(InputError, match="holds no lines"):
        routed(File("roads.geojson", areas.encode()), A)
