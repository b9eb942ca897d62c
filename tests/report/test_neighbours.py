"""Residents and receptors in the report."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from browsing import HOSTILE, number
from pyproj import Transformer
from report_files import choices, download, visible
from support import cli, links

import roadwear as rw
from roadwear.report import gathering

# On this equal-area map, near its centre, metres are true.
EEA, X, Y = "EPSG:3035", 4_321_000, 3_210_000
BAND_KM2 = 0.2 + np.pi * 0.01  # within 100 m of 1 km of road
PEOPLE_PER_KM2 = [0, 100, 9_000]


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    """Three roads of 1 km. The fast one leads in PM10, and the slow one in brake wear."""
    lines = ([(X + 500, Y + y), (X + 1500, Y + y)] for y in (500, 1500, 2500))
    traffic = {"aadt": [6e4, 2e4, 1e3], "speed_kmh": [120, 30, 30]}
    network = links(*lines, crs=EEA, name=["Bypass", "Avenue", "Lane"], **traffic)
    return rw.run(network, output=tmp_path_factory.mktemp("roads") / "r")


@pytest.fixture
def people(tmp_path):
    corner = rasterio.Affine(1000, 0, X, 0, -1000, Y + 3000)
    with rasterio.open(tmp_path / "p.tif", "w", "GTiff", 2, 3, 1, EEA, corner, "float32") as file:
        file.write(np.repeat(PEOPLE_PER_KM2[::-1], 2).reshape(3, 2), 1)
    return tmp_path / "p.tif"


def test_residents_are_counted_beside_the_list(result, people, tmp_path):
    held = choices(result.report(tmp_path / "a.html", population=people, near_m=50))
    (row,) = download(held["PM10_brake"], "corridors")
    assert float(row["residents"]) == pytest.approx(100 * (0.1 + np.pi * 0.05**2), rel=1e-3)
    assert "Avenue" in visible(held["PM10_brake"]) and "11 residents" in visible(held["PM10_brake"])


def test_the_ranking_by_residents_holds_a_quiet_street(result, people, tmp_path, monkeypatch):
    monkeypatch.setattr(gathering, "KEPT_LINKS", 2)
    options = ["--population", people, "--rank-by", "residents", "-o", tmp_path / "a.html"]
    assert cli("report", result.folder, *options).exit_code == 0
    held = choices(tmp_path / "a.html")
    for name in ("PM10", "PM2_5_brake"):
        rows = download(held[name], "corridors")
        expected = result.hotspots(name, population=people, rank_by="residents").corridors
        assert (
            [row["name"] for row in rows] == expected.name.tolist() == ["Lane", "Avenue", "Bypass"]
        )
        by_hand = (result.links[name] * PEOPLE_PER_KM2 * BAND_KM2)[::-1].tolist()
        scores = [float(row["kg_per_km_x_residents"]) for row in rows]
        assert scores == pytest.approx(by_hand, rel=1e-3)
    assert "not a measure of what they breathe" in visible(held["PM10"])
    assert "--population" in cli("report", result.folder, *options[2:], "--overwrite").stderr


def test_a_warning_says_whose_figures_it_has(people, tmp_path):
    lines = ([(X + 500, Y + y), (X + 1500, Y + y)] for y in (1500, 9000))
    beyond = rw.run(links(*lines, crs=EEA, name=["In", "Out"]), pollutants="PM10,Cu_PM10")
    with pytest.warns(rw.RoadwearWarning, match="does not wholly cover 1 corridor"):
        page = beyond.report(tmp_path / "a.html", population=people, rank_by="residents")
    text = visible(choices(page)["Cu_PM10_brake"])
    assert "For PM10 from brakes: p.tif does not wholly cover" in text and "Out (83.4" in text


def test_receptors_are_in_a_table_and_on_the_map(visit, result, tmp_path):
    """Each lies 60 m from a road, of which 160 m are then within 100 m."""
    schools = pd.DataFrame({"name": [HOSTILE, "=School"], "x": X + 800, "y": [Y + 560, Y + 1560]})
    opened = visit(result.report(tmp_path / "a.html", receptors=schools, receptors_crs=EEA))
    assert opened.texts("#receptors tbody th") == [f"1. {HOSTILE}", "2. =School"]
    assert "not concentrations" in opened.texts("#receptors p")[0] and "#00795a" in opened.colours(
        "roads"
    )
    place = Transformer.from_crs(EEA, 4326, always_xy=True).transform(X + 800, Y + 1560)
    assert opened.hover_at(*place) == opened.click_at(*place)[0] == "=School"

    opened.choose("#source", "Brakes")
    kg = 0.16 * result.links.PM10_brake[1]
    assert opened.texts("#receptors .main-road") == ["Avenue", "Bypass"]
    assert number(opened.texts("#receptors .total")[0]) == pytest.approx(kg, rel=0.005)
    facts = opened.popup()[1]
    assert number(facts["Emitted within 100 m"]) == pytest.approx(kg, rel=0.005)
    assert facts["Road that gives most"] == "Avenue"
    opened.find('[data-receptor="0"]').click()
    assert opened.popup()[0] == HOSTILE
    assert opened.driver.execute_script("return window.hit ?? document.images.length") == 0
    assert (
        download(choices(tmp_path / "a.html")["PM10_brake"], "receptors")[0]["receptor"]
        == "'=School"
    )


def test_a_place_tells_of_the_remainder_and_of_defaults(visit, tmp_path):
    network = links([(X + 500, Y + 500), (X + 1500, Y + 500)], crs=EEA, name="Avenue", aadt=None)
    area = gpd.GeoDataFrame({"n": [1]}, geometry=[shapely.box(X, Y, X + 2e3, Y + 2e3)], crs=EEA)
    mileage = pd.DataFrame({"vehicle": ["car", "truck"], "vehicle_km": 1e7, "speed_kmh": 30})
    rest = {"remainder": mileage, "proxy": area, "proxy_column": "n"}
    result = rw.run(network, defaults={"aadt": 500}, **rest)
    schools = pd.DataFrame({"name": [None, "School"], "x": X + 800, "y": [Y + 560, Y + 580]})
    with pytest.warns(rw.RoadwearWarning, match="receptors' figures are without the remainder"):
        page = result.report(tmp_path / "a.html", receptors=schools, receptors_crs=EEA)
    opened = visit(page)
    opened.choose("#source", "Brakes")
    entry = result.record["balance"]["PM10_brake"]
    share = 100 * entry["remainder"] / (entry["links"] + entry["remainder"])
    assert opened.texts("#receptors .flag") == [
        "The places' figures are without the remainder, which is on no road and has "
        f"{share:.1f} % of PM10 from brakes."
    ]
    assert opened.texts("#receptors tbody th") == ["1. Unnamed place (row 0)", "2. School"]
    opened.find('[data-receptor="0"]').click()
    assert opened.popup()[0] == "Unnamed place (row 0)"
    said = " ".join(opened.texts(".leaflet-popup p"))
    assert "without the remainder" in said and "Default, not measured: flow" in said
