"""Defaults and tunnels, marked on links and corridors."""

import pytest
from support import links, streets

import roadwear as rw
from roadwear.hotspots.caveats import KINDS, Caveats
from roadwear.prepare import origins
from roadwear.result.folder import read_folder

LOCAL = "+proj=tmerc +lat_0=60 +lon_0=10 +k=1 +ellps=WGS84"


def defaults(network, **options):
    return rw.run(network, **options).hotspots().links.sort_values("link_id").defaults.tolist()


def test_the_words_of_prepare():
    known = [origins.GIVEN, origins.COUNTED, origins.CARRIED, None]
    network = streets(9, traffic_source=[*known, *origins.BY_CLASS])
    assert defaults(network) == [""] * 4 + ["flow"] * 5
    speeds = [origins.FROM_LIMIT, origins.FROM_LIMITS]
    network = streets(2, hdv_source=origins.ROUGH, speed_source=speeds)
    assert defaults(network) == ["heavy share", "heavy share, speed"]


@pytest.mark.parametrize(
    ("fields", "options", "expected"),
    [
        ({"aadt": None}, {}, ["flow"] * 3),
        ({"aadt": [1, 2, 700]}, {}, [""] * 3),
        ({"aadt": [None, 5, 6]}, {}, ["flow", "", ""]),
        ({"aadt": [None, 700, 6]}, {}, ["perhaps flow", "perhaps flow", ""]),
        # The link that was given 350 now has the default's value, and the other has not.
        ({"aadt": [None, 350, 6]}, {"flow_factor": 2}, ["perhaps flow"] * 3),
        (
            {"hdv_share": [0.2, None, 0.2], "speed_kmh": [50, 50, 0]},
            {},
            ["", "heavy share", "speed"],
        ),
    ],
)
def test_what_the_run_fills_in(fields, options, expected):
    filled = {"aadt": 700, "hdv_share": 0.07, "speed_kmh": 44}
    assert defaults(streets(3, **fields), defaults=filled, **options) == expected


def test_defaults_are_told_where_the_links_cannot_be_read_again(tmp_path):
    network, options = streets(2, aadt=[None, 5]), {"defaults": {"aadt": 700}}
    rw.run(network, output=tmp_path / "whole", **options)
    rw.run(network, output=tmp_path / "bare", links="none", **options)
    [rows] = read_folder(tmp_path / "whole").link_tables()
    marks = Caveats.of(read_folder(tmp_path / "bare")).marks(rows)
    assert marks[KINDS.index("perhaps flow")].tolist() == [1, 1]


def test_a_corridor_has_the_shares_of_its_mass():
    lines = [(0, 0), (500, 0)], [(500, 0), (600, 0)], [(600, 0), (1000, 0)]
    sources = ["counted", "counted", "rough default"]
    network = links(*lines, crs=LOCAL, name="A", tunnel=[None, 1, 0.5], traffic_source=sources)
    found = rw.run(network.assign(speed_source="default from table")).hotspots()
    row = found.corridors.iloc[0]
    assert (row.defaults, row.flag) == ("flow 40 %, speed", "")
    assert (row.default_share, row.tunnel_share) == pytest.approx((0.4, 0.1 + 0.2))
    assert found.links.sort_values("link_id").tunnel_share.tolist() == [0, 1, 0.5]
    for words in ("A (part tunnel)", "10,000*", "10.0 % ", "50*", "up to 40.0 % of their emission"):
        assert words in repr(found)


def test_a_network_that_tells_no_tunnels_is_not_said_to_have_none():
    found = rw.run(streets(1)).hotspots()
    assert found.corridors.tunnel_share.isna().all() and "Tunnels are unknown" in repr(found)
    assert "*" not in repr(found) and "Defaults" not in repr(found)
