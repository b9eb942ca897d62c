"""Polygons and their weights, as people keep them."""

import pandas as pd
import pytest
import shapely
from proxies import NORTH, WEST, by_km, frame_of, km_box, shares_of
from pytest import approx

from roadwear.errors import InputError
from roadwear.files.paths import InMemory

SQUARES = [km_box(0, 0, 1, 1), km_box(2, 0, 3, 1)]
ONE_AND_THREE = {(0, 0): 0.25, (2, 0): 0.75}


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".parquet", ".fgb"])
def test_files(tmp_path, suffix):
    path, frame = tmp_path / f"districts{suffix}", frame_of(SQUARES, [1, 3])
    frame.to_parquet(path) if suffix == ".parquet" else frame.to_file(path)
    shares = shares_of(path, column="People")
    assert by_km(shares) == ONE_AND_THREE
    assert shares.files[0] == path and not shares.warnings
    with pytest.raises(InputError, match=r"with --proxy-column; the file has .*people"):
        shares_of(path)
    with pytest.raises(InputError, match=r"unknown column 'peple'\. Did you mean people"):
        shares_of(path, column="peple")


@pytest.mark.parametrize(
    "weights",
    [
        [" 1", "3 "],
        ["0,5", "1,5"],
        ["1 000", "3 000"],
        ["500,000", "1,500,000"],
        ["500.000", "1.500.000"],
        pd.array([1, 3], "Int64"),
        pd.Categorical([1, 3]),
    ],
)
def test_spellings_of_numbers(weights):
    assert by_km(shares_of(frame_of(SQUARES, weights))) == ONE_AND_THREE


@pytest.mark.parametrize("weights", [[1, 3, None], ["1", "3", ""], ["1", "3", "NA"], [1, 3, -9999]])
def test_a_blank_has_no_weight_and_is_told(weights):
    shares = shares_of(frame_of([*SQUARES, km_box(5, 0, 6, 1)], weights))
    assert by_km(shares) == ONE_AND_THREE
    assert "blank, or a code for no data, in 1 row (counted from 0: 2)" in shares.warnings[0]


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ([0, None], "is empty"),
        ([None, None], "is empty"),
        ([5, -1], r"negative or infinite in 1 row \(counted from 0: 1\), as in -1"),
        (["5", "<3"], "not a number in 1 row .* as in '<3'"),
        (["1,234", "12"], "1,234 may mean 1234 or 1.234"),
    ],
)
def test_bad_weights_are_refused(weights, message):
    with pytest.raises(InputError, match=message):
        shares_of(frame_of(SQUARES, weights))


def test_parts_and_holes():
    ring = km_box(0, 0, 3, 3).difference(km_box(1, 1, 2, 2))
    shares = by_km(shares_of(frame_of([ring.union(km_box(9, 0, 10, 2))])))
    assert (1, 1) not in shares and list(shares.values()) == approx([0.1] * 10)


def test_a_ring_that_crosses_itself_keeps_both_loops():
    corners = [(0, 0), (2000, 1000), (2000, 0), (0, 1000)]
    bow = shapely.Polygon([(WEST + x, NORTH + y) for x, y in corners])
    assert by_km(shares_of(frame_of([bow]))) == approx({(0, 0): 0.5, (1, 0): 0.5})


def test_overlaps_add_up_and_are_told():
    shares = shares_of(frame_of([km_box(0, 0, 3, 1), km_box(0, 0, 1, 1)], [3, 1]))
    assert by_km(shares) == approx({(0, 0): 0.5, (1, 0): 0.25, (2, 0): 0.25})
    assert "polygons with 25.0 % of the weight lie on others" in shares.warnings[0]


def test_a_boundary_cuts_polygons_by_area():
    frame = frame_of([*SQUARES, km_box(3, 0, 4, 1)], [1, 6, 50])
    shares = shares_of(frame, boundary=frame_of([km_box(-1, -1, 2.5, 2)]))
    assert by_km(shares) == approx(ONE_AND_THREE)
    with pytest.raises(InputError, match="no weight within the boundary"):
        shares_of(frame, boundary=frame_of([km_box(1, 0, 2, 1)]))


def test_other_objects_are_refused():
    with pytest.raises(InputError, match="proxy cannot be this DataFrame"):
        shares_of(InMemory(pd.DataFrame({"people": [1]}), "proxy"), column="people")
