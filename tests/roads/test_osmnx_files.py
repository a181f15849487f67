"""One network in each form that OSMnx saves: a two-way street, and a one-way road back round."""

import geopandas as gpd
import pytest
import shapely

from emscore.io.files import File
from tests.files import zip_file
from tests.roads.networks import lat_lon, routed
from tests.roads.test_extracts import A, B, there_and_back

SPOTS = {1: A, 2: B}
STREET = {"osmid": "[7, 8]", "highway": "['primary', 'tertiary']", "oneway": False}
ROAD = {"osmid": "9", "highway": "trunk", "oneway": True, "maxspeed": "120"}
SLOW = {**STREET, "maxspeed": "['20', '40']"}
ROUND_BACK = [B, (3, 1), (0, 1), A]


def edges(*rows):
    lines = [shapely.LineString(lat_lon(points)[:, ::-1]) for _, _, points, _ in rows]
    columns = [{"u": u, "v": v, "key": 0, **values} for u, v, _, values in rows]
    return gpd.GeoDataFrame(columns, geometry=lines, crs=4326)


def nodes(crs):
    points = shapely.points(lat_lon(list(SPOTS.values()))[:, ::-1])
    return gpd.GeoDataFrame({"osmid": list(SPOTS)}, geometry=points, crs=4326).to_crs(crs)


def geopackage(frame, folder):
    nodes(frame.crs).to_file(folder / "graph.gpkg", layer="nodes")
    frame.to_file(folder / "graph.gpkg", layer="edges")
    return File.at(folder / "graph.gpkg")


def shapefiles(frame, folder):
    nodes(frame.crs).to_file(folder / "nodes.shp")
    frame.to_file(folder / "edges.shp")
    return zip_file({f"roads/{path.name}": path.read_bytes() for path in folder.glob("*es.*")})


def graphml(frame, _):
    def data(values):
        return "".join(f'<data key="d_{key}">{value}</data>' for key, value in values.items())

    keys = [f'<key id="d_{name}" attr.name="{name}"/>' for name in ("crs", "x", "y", *frame)]
    body = [
        f'<node id="{node.osmid}">{data({"x": node.geometry.x, "y": node.geometry.y})}</node>'
        for node in nodes(frame.crs).itertuples()
    ]
    for _, edge in frame.iterrows():
        # A straight edge has no geometry of its own.
        is_straight = len(edge.geometry.coords) == 2 and "from" not in edge
        values = edge.drop(["u", "v", *["geometry"] * is_straight]).dropna()
        body.append(f'<edge source="{edge.u}" target="{edge.v}">{data(values)}</edge>')
    graph = f'<graph edgedefault="directed">{"".join(body)}{data({"crs": frame.crs})}</graph>'
    return File("graph.graphml", f"<graphml>{''.join(keys)}{graph}</graphml>".encode())


@pytest.mark.parametrize("save", [geopackage, shapefiles, graphml])
@pytest.mark.parametrize("crs", [4326, 32636])
def test_a_directed_graph(save, crs, tmp_path):
    frame = edges((1, 2, [A, B], SLOW), (2, 1, [B, A], SLOW), (2, 1, ROUND_BACK, ROAD))

    file = save(frame.to_crs(crs), tmp_path)

    assert there_and_back(file) == [6, 2.5]
    streets = routed(file, A).streets
    assert (streets.from_osm, streets.warnings) == (True, ())


def test_an_undirected_graph_is_one_way_along_the_line_whatever_u_and_v_say(tmp_path):
    frame = edges((2, 1, [A, B], {**SLOW, "from": 1}), (1, 2, ROUND_BACK, {**ROAD, "from": 2}))

    assert there_and_back(geopackage(frame, tmp_path)) == [6, 2.5]


@pytest.mark.parametrize("marks", [{}, STREET])
def test_each_direction_keeps_its_own_speed(marks, tmp_path):
    frame = edges(
        (1, 2, [A, B], {**marks, "speed_kph": 90.0}), (2, 1, [B, A], {**marks, "speed_kph": 45.0})
    )

    assert there_and_back(geopackage(frame, tmp_path)) == [2, 4]
