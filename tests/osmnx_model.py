"""The same roads in OSMnx: an independent reading of an extract, and independent routing."""

import networkx as nx
import numpy as np
import osmium
import osmnx

from emscore.travel.roads.classes import OSM_CLASSES


def write_xml(extract, path):
    """OSMnx reads only XML with every node present, and leaves closed roads to the download."""
    present = {node.id for node in osmium.FileProcessor(extract, osmium.osm.NODE)}
    with osmium.SimpleWriter(path) as writer:
        for each in osmium.FileProcessor(extract, osmium.osm.NODE | osmium.osm.WAY):
            if each.is_node():
                writer.add(each)
                continue
            access = each.tags.get("motor_vehicle") or each.tags.get("vehicle")
            if (access or each.tags.get("access")) == "no" and "psv" not in each.tags:
                continue
            refs = " ".join(str(n.ref) if n.ref in present else "|" for n in each.nodes)
            for number, stretch in enumerate(part.split() for part in refs.split("|")):
                if len(stretch) > 1:
                    nodes = [int(ref) for ref in stretch]
                    writer.add(each.replace(id=each.id * 10_000 + number, nodes=nodes))


def read_graph(xml):
    """Simplified to its junctions, with travel times in seconds."""
    graph = osmnx.graph_from_xml(xml, simplify=False)
    osmnx.add_edge_speeds(graph, hwy_speeds={k: v.speed_kph for k, v in OSM_CLASSES.items()})
    graph = osmnx.simplify_graph(osmnx.add_edge_travel_times(graph))
    return osmnx.truncate.largest_component(graph, strongly=True)


def positions(graph, nodes):
    return np.array([(graph.nodes[node]["y"], graph.nodes[node]["x"]) for node in nodes])


def matrix(graph, nodes):
    """One search from each origin, which is far quicker than `osmnx.shortest_path` on each pair."""
    rows = (nx.single_source_dijkstra_path_length(graph, n, weight="travel_time") for n in nodes)
    return np.array([[row[node] for node in nodes] for row in rows]) / 60
