"""The format `gnfr`."""

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from grid_models import export, stub
from support import links

import roadwear as rw

PLACE = ["Country", "Year", "GNFR", "Longitude [degrees east]", "Latitude [degrees north]"]


def read(path):
    return pd.read_csv(path, keep_default_na=False)


@pytest.fixture(scope="module")
def crossing():
    """Cars on a road with a quarter of its length in one cell, and the rest in the next."""
    road = links([(10.08, 50.05), (10.16, 50.05)], hdv_share=0, speed_kmh=30)
    return rw.run(road, year=2021, pollutants="TSP")


def test_each_cell_has_its_share_of_every_pollutant(crossing, tmp_path):
    receipt = export(crossing, "gnfr", tmp_path / "g.csv", country="uk")
    table = read(tmp_path / "g.csv")
    assert table[PLACE].to_numpy().tolist() == [
        ["GB", 2021, "F_RoadTransport", lon, 50.05] for lon in (10.05, 10.15)
    ]
    # The Guidebook's factors for a car below 40 km/h, in tonnes of TSP.
    km = crossing.links.vehicle_km.sum()
    tyre, brake, road = (km * g / 1e6 for g in (0.0107 * 1.39, 0.0142 * 1.67, 0.015))
    expected = {
        "PM10 [kt]": (0.6 * tyre + 0.98 * brake + 0.5 * road) / 1000,
        "Cu [t]": 174e-6 * tyre + 51_112e-6 * brake,
        "benzo(a) pyrene [t]": 3.9e-6 * tyre + 0.74e-6 * brake,
    }
    for column, whole in expected.items():
        assert table[column].tolist() == pytest.approx([whole / 4, 3 * whole / 4], rel=1e-6)
    assert set(table["Hg [t]"]) == {"NE"} and set(table["NOx (as NO2) [kt]"]) == {"NA"}
    assert "Without road (NE): Pb, Cd, As, Cr, Cu," in receipt.text()
    assert "Without road and IcdP (NE): Total 1-4." in receipt.text()
    assert "only a part of F_Road" in receipt.text()
    assert not receipt.mismatches()


@pytest.mark.parametrize("factors", ["emep2023", "dk2010", "ch2004"])
def test_the_cells_sum_to_the_nfr_rows(factors, tmp_path):
    result = rw.run(stub(traffic_situation="aathal"), factors=factors, pollutants="PM10")
    receipt = export(result, "gnfr", tmp_path / "g.csv", country="DE")
    export(result, "nfr", tmp_path / "n.csv")
    cells, rows = read(tmp_path / "g.csv"), read(tmp_path / "n.csv")
    assert cells.Year.tolist() == [""] and "Year is blank" in receipt.warnings[-1]
    pollutants = cells.columns.drop(PLACE)
    assert len(pollutants) == 26
    for column in pollutants:
        figures = pd.to_numeric(rows[column], errors="coerce").dropna()
        expected = pytest.approx(figures.sum(), rel=1e-12) if len(figures) else rows[column][0]
        assert cells[column].item() == expected


def test_borders_divide_a_cell_and_roads_beyond_them_are_named(crossing, tmp_path):
    boxes = [shapely.box(9, 49, 10.12, 51), shapely.box(10.12, 49, 10.14, 51)]
    countries = gpd.GeoDataFrame({"code": ["FR", "DE"]}, geometry=boxes, crs=4326)
    receipt = export(crossing, "gnfr", tmp_path / "g.csv", countries=countries)
    table = read(tmp_path / "g.csv")
    assert table.iloc[:, [0, 3]].to_numpy().tolist() == [
        ["DE", 10.15],
        ["FR", 10.05],
        ["FR", 10.15],
    ]
    quarter_kt = crossing.totals.value.sum() / 4e6
    assert table["TSP [kt]"].tolist() == pytest.approx([quarter_kt] * 3, rel=1e-4)
    assert "lie in no polygon" in receipt.warnings[-1] and not receipt.mismatches()


def test_it_needs_a_country_and_the_emep_grid(crossing, tmp_path):
    with pytest.raises(rw.InputError, match="Add country="):
        crossing.export("gnfr", tmp_path / "g.csv")
    with pytest.raises(rw.InputError, match='grid="emep"'):
        rw.run(stub(), grid="eea:1000").export("gnfr", tmp_path / "g.csv", country="DE")
