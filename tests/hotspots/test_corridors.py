"""Corridors, on networks drawn in metres where the map's scale is 1."""

from itertools import pairwise

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely.ops import substring
from support import links

import roadwear as rw
from roadwear.arrays import components
from roadwear.result.ranking import Ranking
from roadwear.tables.arrow import floats_of

LOCAL = "+proj=tmerc +lat_0=60 +lon_0=10 +k=1 +ellps=WGS84"


def corridors(*lines, crs=LOCAL, **fields):
    return rw.run(links(*lines, crs=crs, **fields), pollutants="PM10").hotspots().corridors


def kg_per_km(aadt):
    """That of a single road, from the links table."""
    row = rw.run(links([(0, 0), (1000, 0)], crs=LOCAL, aadt=aadt)).links.iloc[0]
    return row.PM10 / row.length_km


def pieces(line, shares):
    cuts = [0, *sorted(shares), 1]
    return [substring(line, a, b, normalized=True) for a, b in pairwise(cuts)]


@settings(max_examples=12)
@given(st.integers(1, 200), st.booleans(), st.integers(0, 99))
def test_planted_corridor_is_first_however_it_is_cut(count, is_named, seed):
    """Each carriageway alone is cooler than the rival, and the long road emits most in all."""
    random = np.random.default_rng(seed)
    bend = np.linspace(0, 1.5, 40)
    planted = [
        piece if random.random() < 0.5 else piece.reverse()
        for radius in (1990, 2010)
        for piece in pieces(
            shapely.LineString(radius * np.c_[np.cos(bend), np.sin(bend)]), random.random(count - 1)
        )
    ]
    rival, long_road = [(1000, 1000), (2500, 2500)], [(-90_000, -500), (0, -500)]
    network = links(
        *planted,
        rival,
        long_road,
        crs=LOCAL,
        aadt=[30_000] * len(planted) + [45_000, 5_000],
        name=["Planted" if is_named else None] * len(planted) + [None, None],
    ).sample(frac=1, random_state=seed)
    found = rw.run(network, pollutants="PM10").hotspots().corridors
    assert found.links.tolist() == [len(planted), 1]
    assert found.length_km[0] == pytest.approx(3.0, rel=0.01)
    assert found.kg_per_km[0] == pytest.approx(kg_per_km(60_000), rel=0.01)
    assert found.aadt[0] == pytest.approx(60_000, rel=0.01)
    assert (found.name[0] == "Planted") == is_named


def test_two_directions_on_one_line_count_its_length_once():
    there = shapely.LineString([(0, 0), (1000, 0)])
    found = corridors(there, there.reverse(), aadt=[9_000, 1_000], ref="N 7")
    assert found.name.tolist() == ["N 7"]
    assert found.length_km[0] == pytest.approx(1)
    assert found.kg_per_km[0] == pytest.approx(kg_per_km(10_000))


def test_a_road_that_turns_dual_is_one_corridor():
    lines = [(0, 0), (1000, 0)], [(1000, 9), (3000, 9)], [(1000, -9), (3000, -9)]
    found = corridors(*map(list, lines), aadt=[20_000, 10_000, 10_000], name="High Street")
    assert found.length_km.tolist() == pytest.approx([3])


def test_a_hot_stretch_is_not_diluted_by_the_rest_of_its_road():
    road = pieces(shapely.LineString([(0, 0), (10_000, 0)]), [0.4, 0.45])
    other = [(0, 900), (1000, 900)]
    found = corridors(*road, other, aadt=[9_000, 40_000, 9_000, 20_000], name=[*"AAAB"])
    assert found.name.tolist() == ["A", "B"]
    assert found.length_km.tolist() == pytest.approx([0.5, 1])


def test_nameless_roads_go_straight_on_at_a_crossing_and_round_a_corner():
    arms = [[(0, 0), end] for end in ((500, 0), (-500, 0), (0, 700), (0, -700))]
    found = corridors(*arms, [(500, 0), (500, 300)])
    assert sorted(found.length_km) == pytest.approx([1.3, 1.4])


def test_namesakes_far_apart_and_neighbours_of_another_name_stay_apart():
    lines = [(0, 0), (500, 0)], [(0, 20), (500, 20)], [(0, 900), (500, 900)]
    found = corridors(*map(list, lines), name=["Mill Lane", "Canal Side", "Mill Lane"])
    assert found.kg_per_km.tolist() == pytest.approx([kg_per_km(10_000)] * 3)


def test_a_corridor_crosses_the_antimeridian():
    lines = [(179.99, -17), (180, -17)], [(-180, -17), (-179.99, -17)]
    network = links(*map(list, lines))
    assert rw.run(network, grid="EPSG:3460:1000").hotspots().corridors.links.tolist() == [2]


def test_thousands_of_links_on_one_line_do_not_stall():
    found = corridors(*[[(0, 0), (200, 0)]] * 5_000)
    assert found.length_km.tolist() == pytest.approx([0.2])


@given(st.lists(st.tuples(st.integers(0, 29), st.integers(0, 29)), max_size=40))
def test_components_agree_with_scipy(edges):
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    first, second = np.array(edges, int).reshape(-1, 2).T
    _, theirs = connected_components(coo_array((np.ones(len(first)), (first, second)), (30, 30)))
    ours = components(30, first, second)
    assert np.array_equal(ours[:, None] == ours, theirs[:, None] == theirs)


def test_streamed_ranking_equals_a_full_sort():
    import pyarrow as pa

    random = np.random.default_rng(1)
    length_km, per_km = random.lognormal(-2, 1, 9_000), random.lognormal(3, 2, 9_000)
    ranking = Ranking(None, most=50)
    for rows in np.split(np.arange(9_000), 90):
        table = pa.record_batch({"row": rows, "length_km": length_km[rows]})
        ranking.add(table, (per_km * length_km)[rows])
    order = np.argsort(-per_km)
    assert floats_of(ranking.top()[0]["row"]).tolist() == order[:50].tolist()
    mass, length = np.cumsum((per_km * length_km)[order]), np.cumsum(length_km[order])
    exact = np.interp(mass[-1] / 2, mass, length) / length[-1]
    assert ranking.length_share() == pytest.approx(exact, rel=1e-3)


def test_a_named_bridge_does_not_cut_a_numbered_road():
    road = pieces(shapely.LineString([(0, 0), (2000, 0)]), [0.4, 0.5])
    found = corridors(*road, ref="A 1", name=[None, "Bridge", None], aadt=[9_000, 9_500, 9_000])
    assert (found.name.tolist(), found.links.tolist()) == (["A 1"], [3])


def test_carriageways_of_one_number_are_summed_whatever_their_names():
    lines = [(0, 0), (1000, 0)], [(1000, 20), (0, 20)], [(0, 40), (1000, 40)]
    names = ["Northbound", "Southbound", "Side Lane"]
    found = corridors(*map(list, lines), ref=["A 1", "A 1", None], name=names)
    assert found.kg_per_km.tolist() == pytest.approx([kg_per_km(20_000), kg_per_km(10_000)])
