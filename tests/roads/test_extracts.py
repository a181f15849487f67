import bz2
import gzip

import osmium
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emscore import InputError
from emscore.io.files import File
from emscore.travel.roads.limits import limit_kph
from tests.files import zip_file
from tests.roads.networks import INLET, extract, routed

A, B = (0, 0), (3, 0)
LONG_WAY = ([A, (0, 10), (3, 10), B], {})
ROUND = 23


def there_and_back(file, *places):
    minutes = routed(file, *(places or (A, B))).minutes
    return pytest.approx([minutes[0, 1], minutes[1, 0]], abs=0.01)


def as_pbf(file, folder):
    with osmium.SimpleWriter(folder / "roads.osm.pbf") as writer:
        for each in osmium.FileProcessor(osmium.io.FileBuffer(file.data, "osm")):
            writer.add(each)
    return File.at(folder / "roads.osm.pbf")


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({}, [3, 3]),
        ({"oneway": "yes"}, [3, ROUND]),
        ({"oneway": "-1"}, [ROUND, 3]),
        ({"junction": "roundabout"}, [3, ROUND]),
        ({"highway": "motorway"}, [3, ROUND]),
        ({"highway": "motorway", "oneway": "no"}, [3, 3]),
        ({"oneway": "yes", "oneway:emergency": "no"}, [3, 3]),
        ({"maxspeed": "30 mph"}, [3.728, 3.728]),
        ({"maxspeed": "40;50"}, [4, 4]),
        ({"maxspeed:backward": "90"}, [3, 2]),
        ({"maxspeed": None}, [6, 6]),
        ({"maxspeed": "0"}, [6, 6]),
        ({"maxspeed": "signals", "highway": "tertiary"}, [4, 4]),
        ({"maxspeed": "DE:zone20"}, [9, 9]),
        ({"maxspeed": "AT:rural"}, [1.8, 1.8]),
        ({"maxspeed": "AT:rural", "highway": "track"}, [12, 12]),
        ({"maxspeed": None, "maxspeed:type": "GB:nsl_single"}, [1.864, 1.864]),
        ({"maxspeed": None, "source:maxspeed": "PL:rural"}, [2, 2]),
        ({"maxspeed": None, "zone:maxspeed": "FR:20"}, [9, 9]),
        ({"source:maxspeed": "PL:rural"}, [3, 3]),
        ({"oneway": "reversible"}, [ROUND, ROUND]),
        ({"oneway": "reversible", "oneway:emergency": "no"}, [3, 3]),
        ({"oneway": "alternating"}, [3, 3]),
        ({"highway": "cycleway", "maxspeed": None, "emergency": "designated"}, [12, 12]),
        ({"highway": "pedestrian", "motor_vehicle": "emergency"}, [3, 3]),
        ({"highway": "steps", "emergency": "yes"}, [ROUND, ROUND]),
        ({"highway": "busway", "emergency": "no"}, [ROUND, ROUND]),
        ({"access": "no", "service": "emergency_access"}, [3, 3]),
        ({"highway": "footway"}, [ROUND, ROUND]),
        ({"highway": "construction"}, [ROUND, ROUND]),
        ({"access": "no"}, [ROUND, ROUND]),
        ({"access": "no", "motor_vehicle": "yes"}, [3, 3]),
        ({"motor_vehicle": "no", "emergency": "yes"}, [3, 3]),
        ({"access": "private"}, [3, 3]),
    ],
)
def test_tags_set_the_speed_and_the_direction(tags, expected):
    assert there_and_back(extract(([A, B], tags), LONG_WAY)) == expected


def test_every_format_gives_the_same_times(tmp_path):
    ways = ([A, B], {"oneway": "yes"}), LONG_WAY
    file = extract(*ways)
    pbf, bzipped = as_pbf(file, tmp_path), bz2.compress(file.data)
    others = [
        File("roads.osm.gz", gzip.compress(file.data)),
        File("roads.bz2", bzipped),
        File("map", file.data),
        zip_file({"city/roads.osm": file.data, "about.json": b"{}"}),
        zip_file({"roads.osm.pbf": pbf.data}),
        zip_file({"roads.osm.bz2": bzipped}),
    ]

    for each in (pbf, extract(*ways, nodes_last=True), *others):
        assert there_and_back(each) == [3, ROUND]


def test_an_extract_that_unpacks_beyond_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr("emscore.io.tables.archives.MOST_UNPACKED_MB", 1)
    with pytest.raises(InputError, match="limit of 1 MB"):
        routed(File("roads.osm.bz2", bz2.compress(b" " * 3_000_000)), A)


@pytest.mark.parametrize(
    ("text", "kph"),
    [
        ("DE:rural", 100),
        ("BE-VLG:rural", 70),
        ("BE-WAL:motorway", 120),
        ("RU:urban", 60),
        ("NL:urban", 50),
        ("DE:zone:30", 30),
        ("GB:zone20", 20 * 1.609344),
        ("UK:motorway", 70 * 1.609344),
        ("walk", 7),
        ("none", 130),
        ("DE:urban;70", 60),
        ("20 mph;30 mph", 25 * 1.609344),
        ("80|80|none", 290 / 3),
        ("XX:rural", None),
        ("rural", None),
    ],
)
def test_a_limit_in_each_spelling(text, kph):
    assert limit_kph(text) == pytest.approx(kph)


def test_what_the_tags_leave_open_is_said():
    file = extract(([A, B], {"oneway": "reversible"}), (LONG_WAY[0], {"maxspeed": "XX:rural"}))

    streets = routed(file, A).streets

    assert "Reversible roads (1) are left out" in streets.assumptions[1]
    assert streets.assumptions[-1].endswith("https://www.openstreetmap.org/copyright")
    assert "'XX:rural'" in streets.warnings[0]


@pytest.mark.parametrize(
    ("barrier", "way", "minutes"),
    [
        ({"barrier": "bollard"}, {}, ROUND),
        ({"barrier": "bollard", "emergency": "yes"}, {}, 3),
        ({"barrier": "bollard", "bollard": "rising"}, {}, 3),
        ({"barrier": "bollard"}, {"emergency": "yes"}, 3),
        ({"barrier": "gate", "access": "private"}, {}, 3),
        ({"barrier": "gate", "access": "no"}, {}, ROUND),
        ({"barrier": "lift_gate", "emergency": "no"}, {}, ROUND),
        ({"barrier": "toll_booth"}, {}, 3),
    ],
)
def test_a_barrier_is_passed_only_if_it_opens(barrier, way, minutes):
    at, nodes = (2, 0), {(2, 0): barrier}
    for ways in ([([A, at, B], way)], [([A, at], way), ([at, B], {})]):
        file = extract(*ways, LONG_WAY, nodes=nodes)
        assert there_and_back(file) == [minutes] * 2
        assert routed(file, A, (1.8, 0)).minutes[0, 1] == pytest.approx(1.8, abs=0.08)


# A street, and a road that crosses it with no junction and meets it 5 km on.
STREET, PASSING = [(-1, -0.1), (3, -0.1), (3, 2)], [(0, -1), (0, 2)]
LINK, BY_STREET, BY_PASSING = [(0, 2), (3, 2)], 0.3 + 1, 2 + 3 + 2.1 + 2


@pytest.mark.parametrize(
    ("tags", "minutes"),
    [
        ({"tunnel": "yes"}, BY_STREET),
        ({"bridge": "viaduct"}, BY_STREET),
        ({"highway": "trunk", "motorroad": "yes"}, BY_STREET),
        ({"tunnel": "building_passage"}, BY_PASSING),
        ({"bridge": "no"}, BY_PASSING),
    ],
)
def test_a_place_joins_a_street_and_not_what_passes_it(tags, minutes):
    file = extract((STREET, {}), (PASSING, tags), (LINK, {}))

    assert routed(file, A, (1, -0.1)).minutes[0, 1] == pytest.approx(minutes, abs=0.1)


def test_a_way_is_broken_where_the_extract_lacks_a_node():
    file = extract(([A, (1, 0), (1.5, 0), (2, 0), B], {}), LONG_WAY, missing=[(1.5, 0)])

    assert there_and_back(file, (1, 0), (2, 0)) == [ROUND + 2] * 2
    assert "lacks some points of 1 road" in routed(file, A).streets.assumptions[1]


def test_a_place_beside_a_motorway_must_drive_to_a_junction():
    motorway = ([A, B], {"highway": "motorway", "oneway": "no"})
    file = extract(motorway, ([B, (3, 0.2), (1, 0.2)], {}), ([A, (-1, 0)], {}))

    assert routed(file, A, (1, 0)).minutes[0, 1] == pytest.approx(3 + 2.2 + 0.6, abs=0.05)


def test_two_nodes_in_one_place_are_not_a_junction():
    above = (3, 1e-9)
    file = extract(([A, B], {}), ([A, (0, 10), (3, 10), above, (3, -1)], {}))

    assert there_and_back(file, (2, 0), (3, -1)) == [2 + ROUND + 1] * 2


@pytest.mark.parametrize(
    ("file", "message"),
    [
        (File("roads.osm.pbf", b"not an extract"), "cannot be read as an OpenStreetMap"),
        (File("roads.osm", b""), "roads.osm"),
        (File("roads.osm", INLET.data[:-40]), "may be cut short"),
        (File("roads.csv", b"a,b\n1,2\n"), "not a road file"),
        (extract(([A, B], {"highway": "steps"})), "no road that can be driven"),
        (extract(([(20, 0), (21, 0)], {})), "no road within 5 km"),
        (File("roads.osm.bz2", bz2.compress(INLET.data)[:-9]), "damaged"),
        (zip_file({"a.osm": INLET.data, "b.osm": INLET.data}), "holds 2 extracts"),
        (extract(([(900, 0), (901, 0)], {})), "0.00, 38.10, and the region around 0.00, 30.01"),
    ],
)
def test_an_unusable_file_is_refused(file, message):
    with pytest.raises(InputError, match=message):
        routed(file, A, B)


def test_an_extract_beyond_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr("emscore.travel.roads.osm.MOST_POINTS", 3)
    with pytest.raises(InputError, match="Cut the extract down"):
        routed(INLET, A)


def test_a_damaged_extract_gives_times_or_our_error(tmp_path):
    @settings(max_examples=100)
    @given(
        st.sampled_from([INLET, as_pbf(INLET, tmp_path)]),
        st.integers(0, 600),
        st.binary(max_size=3),
    )
    def check(file, at, patch):
        at %= len(file.data)
        try:
            roads = routed(File(file.name, file.data[:at] + patch + file.data[at + 1 :]), A, B)
        except InputError:
            return
        assert 0 < roads.minutes[0, 1] < float("inf")

    check()
