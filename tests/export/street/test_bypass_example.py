"""The example that takes a traffic model's exhaust and the wear to ADMS and AERMOD."""

from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from polyline_readers import adms_kg, read_adms
from street_readers import kg_per_hour, read_aermod
from support import ROOT, run_example

import roadwear as rw

INPUTS = ROOT / "examples" / "bypass"


def given_kg(case, column):
    """Return the kg in 2024 from the traffic model's own table."""
    links, nodes = (
        pd.read_csv(INPUTS / f"{case}.csv"),
        pd.read_csv(INPUTS / "nodes.csv", index_col=0),
    )
    km = np.hypot(*(nodes.loc[links.A].to_numpy() - nodes.loc[links.B].to_numpy()).T) / 1000
    return km @ links[column] * 366 * 86.4


def test_the_example(tmp_path):
    printed = run_example("bypass", tmp_path)
    on_the_map = {"rel": 5e-4}  # the national grid is 0.04 % short of the ground here
    nox_kg = {}
    for case, count in (("today", 8), ("bypass", 12)):
        roads = read_adms(tmp_path / f"{case}.spt").values()
        nox_kg[case] = adms_kg(roads, "NOx", 366)
        assert len(roads) == count
        assert nox_kg[case] == pytest.approx(given_kg(case, "NOX_G_KM_S"), **on_the_map)

        links = rw.open_result(tmp_path / case).links
        wear_kg = links[["PM10_tyre", "PM10_brake", "PM10_road"]].to_numpy().sum()
        exhaust_kg = adms_kg(roads, "PM10", 366) - wear_kg
        assert exhaust_kg == pytest.approx(given_kg(case, "PM_EXHAUST_G_KM_S"), **on_the_map)

        sources = read_aermod(tmp_path / f"{case}.inc")
        assert kg_per_hour(sources) * 8784 == pytest.approx(wear_kg + exhaust_kg, rel=1e-5)
        assert list(sources["RW0000001"].hourly) == [datetime(2024, 3, 5, at) for at in range(24)]
        assert f"SRCGROUP ROAD RW0000001-RW{count:07}" in printed

    change = pd.read_csv(tmp_path / "change" / "totals.csv").set_index("species").change
    assert change["NOx"] == pytest.approx(nox_kg["bypass"] - nox_kg["today"], rel=1e-3)
    assert "8 in both, 4 added, 0 removed" in printed
