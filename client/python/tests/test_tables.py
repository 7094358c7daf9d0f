"""Networks from tables and graphs."""

import geopandas as gpd
import networkx as nx
import numpy as np
import osmnx as ox
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from shapely import LineString

import linkwave
from helpers import bridge_or_bypass

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

A, B, C = 9_000_000_001, 9_000_000_002, 9_000_000_003  # as large as OpenStreetMap's ids


def streets():
    """A two-way avenue from A to B, two one-way streets on to C, and a footway back."""
    graph = nx.MultiDiGraph(crs="epsg:4326", simplified=True)
    for node, x in [(A, 8.50), (B, 8.51), (C, 8.52)]:
        graph.add_node(node, x=x, y=47.4, street_count=3)
    avenue = {"osmid": 1, "highway": "primary", "lanes": "4", "maxspeed": "54", "oneway": False, "length": 750.0}
    graph.add_edge(A, B, name='The "Long",\nAvenue', reversed=False, **avenue)
    graph.add_edge(B, A, reversed=True, **avenue)
    merged = {"osmid": [2, 3], "lanes": ["2", "3"], "maxspeed": ["20 mph", "30 mph"], "name": ["Elm", "Ash"]}
    graph.add_edge(B, C, highway=["tertiary", "secondary"], oneway=True, length=760.0, **merged)
    bend = LineString([(8.51, 47.4), (8.515, 47.403), (8.52, 47.4)])
    graph.add_edge(B, C, osmid=4, highway="residential", maxspeed="CH:urban", oneway=True, length=1000.0, geometry=bend)
    graph.add_edge(C, A, osmid=5, highway="footway", oneway=True, length=1500.0)
    return graph


@pytest.mark.parametrize("projected", [False, True])
@pytest.mark.parametrize("as_tables", [False, True])
def test_an_osmnx_graph(client, projected, as_tables):
    graph = ox.project_graph(streets()) if projected else streets()
    demand = {"demand": [[5, 360], [0, 0]], "zones": [A, C], "profile": [1, 3]}
    if as_tables:
        nodes, edges = ox.graph_to_gdfs(graph)
        scenario, account = client.import_tables(edges, nodes, **demand)
    else:
        scenario, account = client.import_graph(graph, **demand)
    links = scenario.links.to_frame()
    assert list(links.index) == [f"{A}-{B}", f"{B}-{A}", f"{B}-{C}", f"{B}-{C}-1"]
    # Lanes and speeds are the tags', and the rest the defaults of a primary, a secondary and a local road.
    assert_allclose(links["free_speed_mps"], [15, 15, 25 * 0.44704, 30 / 3.6])
    assert_allclose(links["capacity_vps"] * 3600, [2 * 1800, 2 * 1800, 2 * 1600, 1000])
    assert_allclose(links["length_m"], [750, 750, 760, 1000])
    assert (scenario.links[A, B].name, scenario.links[B, C].name) == ('The "Long", Avenue', "Ash / Elm")
    assert_allclose([(p.x, p.y) for p in scenario.links[B, C, 1].shape][1], (8.515, 47.403))
    assert_allclose([scenario.nodes[C].position.x, scenario.nodes[C].position.y], (8.52, 47.4))
    assert_allclose(scenario.rates_vps, [[0.05, 0.15]])
    notes = {note.topic: note for note in account.notes}
    assert [notes[topic].count for topic in ("two_way_lanes", "merged_ways", "other_uses")] == [2, 1, 1]
    assert notes["intrazonal_trips"].volume_veh == 5

    layer = client.load(scenario).link_geoframe()
    assert layer.crs == "EPSG:4326"
    assert_allclose(layer["volume_veh"], [360, 0, 360, 0])
    assert layer.to_crs(layer.estimate_utm_crs()).length.iloc[0] == pytest.approx(755, abs=2)


def test_an_undirected_graph_without_demand_runs_both_ways_and_has_no_trips(client):
    graph = nx.grid_2d_graph(2, 3)
    nx.set_node_attributes(graph, {node: np.multiply(node, 400) for node in graph}, "pos")
    nx.set_edge_attributes(graph, 400, "length_m")
    scenario, account = client.import_graph(graph)
    assert (len(scenario.links), account.demand_veh, scenario.rates_vps.size) == (14, 0, 0)
    assert "random" not in f"{account}{scenario.message.notes}"
    assert scenario.links[(0, 1), (0, 0)].length_m == scenario.nodes[0, 1].position.y == 400
    result = client.load(scenario.with_matrix([[0, 10], [0, 0]], [(0, 0), (1, 2)]))
    assert_allclose(result.travel_times_s, 1200 / (50 / 3.6))
    with pytest.raises(linkwave.InvalidInputError, match="one-way"):
        client.import_graph(streets().to_undirected())


def corridor():
    columns = {"from_node": [1, 2.0], "to_node": [2, 3], "length_km": [1, 2], "lanes": pd.array([2, None], "Int64")}
    return pd.DataFrame({**columns, "free_speed_kmh": 72, "capacity": [1800, np.nan]})


def test_a_table_with_integer_ids_and_blanks(client):
    trips = pd.DataFrame({"origin": [1, 3], "destination": [3, 1], "trips": [90, 7]})
    with pytest.warns(UserWarning, match="no route joins.*the trips from '3' to '1'|7 of the 97 trips \\(") as caught:
        scenario, account = client.import_tables(corridor(), demand=trips, period_s=900)
    assert len(caught) == 2
    assert list(scenario.links) == ["0", "1"]
    assert (scenario.links[0].capacity_vps, scenario.links[1].capacity_vps) == pytest.approx((1, 0.5))
    assert account.demand_veh == pytest.approx(90)
    assert_allclose(client.load(scenario).travel_times_s, [[150]])


def test_a_table_of_trips_keeps_its_times_or_says_that_it_does_not(client):
    trips = pd.DataFrame({"trips": [60, 0, 120], "start_s": [0, 600, 1200], "end_s": [600, 1200, 1800]})
    trips = trips.assign(origin=1, destination=3)
    scenario, _ = client.import_tables(corridor(), demand=trips)
    assert_allclose(scenario.resample(600).rates_vps[:, :3], [[0.1, 0, 0.2]])
    with pytest.warns(UserWarning, match="columns not read: start_s, end_s"):
        scenario.with_matrix(trips)


def test_a_column_that_may_matter_is_not_passed_over_in_silence(client):
    with pytest.warns(UserWarning, match="the links: columns that were not read.*peak_lanes"):
        client.import_tables(corridor().assign(peak_lanes=3))


def test_a_scenarios_own_table_comes_back_the_same(client):
    links, nodes = bridge_or_bypass().links.to_frame(), bridge_or_bypass().nodes.to_frame()
    scenario, _ = client.import_tables(links, nodes)
    pd.testing.assert_frame_equal(scenario.links.to_frame(), links)
    pd.testing.assert_frame_equal(scenario.nodes.to_frame(), nodes)
    assert list(nodes.loc["river"]) == [1600, 1200]
    assert client.import_tables(links)[0].nodes.to_frame().isna().all(axis=None)


def test_a_projected_graph_that_a_file_has_turned_into_text(client, tmp_path):
    ox.save_graphml(ox.project_graph(streets()), tmp_path / "streets.graphml")
    scenario, _ = client.import_graph(nx.read_graphml(tmp_path / "streets.graphml"))
    assert_allclose([(p.x, p.y) for p in scenario.links[B, C, 1].shape], [(8.51, 47.4), (8.515, 47.403), (8.52, 47.4)])
    assert scenario.nodes[C].position.x == pytest.approx(8.52)
    assert_allclose(scenario.links.to_frame()["capacity_vps"] * 3600, [2 * 1800, 2 * 1800, 2 * 1600, 1000])


def test_lengths_come_from_the_geometry_in_any_reference_system(client):
    line = LineString([(984_000, 200_000), (984_000, 203_000)])  # feet, in New York
    links = gpd.GeoDataFrame(
        {"id": ["x"], "source": ["a"], "target": ["b"], "shape": [line]}, geometry="shape", crs=2263
    )
    scenario, _ = client.import_tables(links)
    assert scenario.links["x"].length_m == pytest.approx(3000 * 0.3048, rel=5e-3)
    assert scenario.links["x"].shape[0].y == pytest.approx(40.7, abs=0.05)


def test_zones_may_span_nodes_and_share_their_numbers(client):
    zones = {0: [1], 2: [2, 3]}
    scenario, _ = client.import_tables(corridor(), demand=np.array([[0, 90], [0, 0]]), zones=zones)
    assert [(zone.id, zone.nodes) for zone in scenario.network.zones] == [("zone_0", ["1"]), ("zone_2", ["2", "3"])]
    assert_allclose(client.load(scenario).travel_times_s, 50)
    again = scenario.with_matrix(pd.DataFrame({2: {0: 90}}))
    assert again.demand == scenario.demand
    assert client.skim(again).zones == ["0", "2"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"links": corridor().assign(length_km=[1, "far"]).set_axis(["a", "b"])}, "^link 'b'.*far"),
        ({"links": corridor().drop(columns="to_node")}, "the links.*to_node"),
        ({"links": corridor().iloc[:0]}, "links: there are none"),
        ({"links": [1, 2]}, "want a DataFrame"),
        ({"demand": np.ones((2, 2))}, "an array has no labels"),
        ({"demand": np.ones((2, 2)), "zones": [1, 2, 3]}, "each of 3 zones"),
        ({"demand": np.zeros((2, 2)), "zones": [1, 2]}, "holds no trips"),
        ({"demand": pd.DataFrame({3: {1: np.nan}})}, "nan trips from '1' to '3'; fillna"),
        ({"zones": {"east": [1], "west": [1]}}, "in another zone too"),
        ({"zones": {"east": [9]}}, "no node '9'"),
        ({"period": 60}, "did you mean period_s"),
    ],
)
def test_bad_tables_are_named_in_their_own_terms(client, arguments, message):
    with pytest.raises(linkwave.InvalidInputError, match=message):
        client.import_tables(**{"links": corridor(), **arguments})
