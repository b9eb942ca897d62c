"""A fleet given as a dict, a Series or a DataFrame."""

from dataclasses import replace

import pandas as pd
import pytest

from roadwear.emissions.factors import load_factors
from roadwear.errors import InputError
from roadwear.files.paths import InMemory
from roadwear.fleets.files import read_fleet

SHARES = {"car_bev_medium": 20.125, "car_ice_medium": 69.875, "lcv": 10}


def load(content):
    given = content if isinstance(content, str) else InMemory(content, "fleet")
    factors = load_factors("emep2023")
    return read_fleet(factors, given).in_year(factors, None)[1]


@pytest.mark.parametrize(
    "content",
    [
        SHARES,
        pd.Series(SHARES),
        pd.Series(SHARES, name="proportion").rename_axis("type"),
        pd.DataFrame(SHARES.items(), columns=["vehicle", "share"]),
        pd.DataFrame({"share": SHARES}).rename_axis("vehicle"),
    ],
)
def test_an_object_gives_the_fleet_of_its_file(tmp_path, content):
    path, before = tmp_path / "fleet.csv", repr(content)
    path.write_text("vehicle,share\n" + "".join(f"{k},{v}\n" for k, v in SHARES.items()))
    from_file = load(str(path))
    assert load(content) == replace(from_file, name=f"<fleet {type(content).__name__}>")
    assert repr(content) == before


def test_a_part_of_a_fleet_draws_a_doubt():
    assert "sum to 0.3, not 1" in load({"car_bev_medium": 0.3}).doubts[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"car": 1, "lcv": None}, "<fleet dict>: share is blank or negative in 1 row: key 'lcv'"),
        (pd.Series({"car": 1, "lorry": 1}), r"iloc\[1\]: unknown vehicle 'lorry'"),
        (pd.Series([1, 1], ["car", "car"]), "vehicle is repeated"),
        ({}, "has no rows"),
        ({"vehicle": ["car"], "share": [1]}, "dict or Series with a share for each vehicle"),
        (0.3, "fleet cannot be this float"),
    ],
)
def test_bad_fleets_are_refused(content, message):
    with pytest.raises(InputError, match=message):
        load(content)
