"""The edges of a GraphML network as lines, as OSMnx saves it."""

from xml.etree.ElementTree import Element

import shapely

from emscore.io.files import File
from emscore.io.tables.layers.features import (
    Features,
    attributes_of,
    check_count,
    refuse_outside_definitions,
)
from emscore.io.tables.layers.markup import parse_xml
from emscore.model.errors import InputError


def read_graphml(file: File) -> Features:
    root = parse_xml(file)
    graph = root.findall("graph")[0]
    names = {key.get("id"): key.get("attr.name", "") for key in root.iter("key")}

    def values(element: Element) -> dict[str, str]:
        return {names[each.get("key")]: each.text or "" for each in element.findall("data")}

    nodes = {node.get("id"): values(node) for node in graph.iter("node")}
    if not all("x" in node and "y" in node for node in nodes.values()):
        raise InputError(f"The nodes of {file.name} have no x and y. Save it with OSMnx.")
    spots = {name: (float(node["x"]), float(node["y"])) for name, node in nodes.items()}
    unmarked = {"oneway": str(graph.get("edgedefault") == "directed")}
    edges = [
        unmarked | values(edge) | {"u": edge.attrib["source"], "v": edge.attrib["target"]}
        for edge in graph.iter("edge")
    ]
    check_count(file, len(edges))
    shapes = [
        shapely.from_wkt(drawn)
        if (drawn := edge.pop("geometry", ""))
        else shapely.LineString([spots[edge["u"]], spots[edge["v"]]])
        for edge in edges
    ]
    crs = values(graph).get("crs", "")
    refuse_outside_definitions(file, [crs])
    return Features(attributes_of(file, edges), shapes, crs.removeprefix("+init=") or None)
