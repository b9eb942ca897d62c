"""Whether a proxy is of the area that the roads are in."""

import numpy as np
import pyarrow as pa
import pytest
import shapely
from proxies import frame_of, km_box, pixels_sized, shares_of, write_raster

from roadwear.errors import InputError
from roadwear.geometry.lengths import link_lengths_m, locate
from roadwear.geometry.lines import decode
from roadwear.remainder.proxy.spreading import check_meets_roads, road_footprint

COUNTRY = km_box(200, -400, 400, -200)


def roads(*boxes, traffic=1):
    """The footprints of ring roads, a batch each."""
    for box in boxes:
        ring = shapely.LineString(box.exterior)
        track = locate(decode(pa.array([ring.wkb]))[0], "EPSG:3035")
        length_m = link_lengths_m(track)
        yield road_footprint(track, length_m, traffic * length_m)


@pytest.fixture(scope="module")
def continent(tmp_path_factory):
    path = tmp_path_factory.mktemp("proxy") / "continent.tif"
    return write_raster(path, np.ones((600, 600), "uint8"))


def test_a_continent_needs_a_boundary(continent):
    (warning,) = check_meets_roads(shares_of(continent, "eea:10000"), roads(COUNTRY))
    assert "covers much more than the roads: 84." in warning  # 1 − 240² / 600²
    assert "give the country as --boundary" in warning
    cut = shares_of(continent, "eea:10000", boundary=frame_of([COUNTRY]))
    assert check_meets_roads(cut, roads(COUNTRY)) == []


def test_a_small_grid_hides_nothing(continent):
    extent = km_box(190, -210, 210, -190).bounds
    shares = shares_of(continent, extent=extent)
    assert "covers much more" in check_meets_roads(shares, roads(COUNTRY))[0]
    assert check_meets_roads(shares_of(frame_of([COUNTRY]), extent=extent), roads(COUNTRY)) == []


def test_land_between_far_roads_is_not_theirs(continent):
    corners = [km_box(x, y, x + 9, y + 9) for x in (0, 590) for y in (-600, -10)]
    assert "covers much more" in check_meets_roads(shares_of(continent, "emep"), roads(*corners))[0]


def test_a_proxy_of_a_part_of_the_country():
    shares = shares_of(frame_of([km_box(0, 0, 30, 30)]), "emep")
    (warning,) = check_meets_roads(shares, roads(km_box(0, 0, 30, 30), km_box(99, 0, 109, 10)))
    assert "covers less than the roads: 25.0 % of their vehicle-km" in warning


@pytest.mark.parametrize("size", [0.1, 4, 30])
def test_a_proxy_that_misses_the_roads(tmp_path, size):
    transform = pixels_sized(size)
    shares = shares_of(write_raster(tmp_path / "p.tif", np.ones((2, 2)), transform), "emep")
    assert check_meets_roads(shares, roads(km_box(0, -2 * size, 2 * size, 0))) == []
    with pytest.raises(InputError, match=r"misses the roads: .* \d\d\.\d° N [56]\.\d° E, and they"):
        check_meets_roads(shares, roads(COUNTRY))


def test_the_neighbours_proxy_misses_the_roads_though_it_touches_them():
    with pytest.raises(InputError, match="misses the roads"):
        check_meets_roads(
            shares_of(frame_of([km_box(100, -200, 200, -100)]), "emep"), roads(COUNTRY)
        )


def test_roads_without_traffic_still_show_the_area():
    shares = shares_of(frame_of([km_box(0, 0, 9, 9)]), "emep")
    assert check_meets_roads(shares, []) == []
    with pytest.raises(InputError, match="misses the roads"):
        check_meets_roads(shares, roads(COUNTRY, traffic=0))
