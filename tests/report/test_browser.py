"""The page, driven in headless Chromium."""

import re

import geopandas as gpd
import numpy as np
import pytest
import shapely
from browsing import HOSTILE, PHONE, Page, middle, number
from pyproj import Transformer
from support import TOWN, links, shared, streets

import roadwear as rw
from roadwear.comparison.compare import compare
from roadwear.gis import colours
from roadwear.report import gathering, layers, packing, page

A_PIXEL = "data:image/gif;base64,R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw=="


def test_the_checks_would_notice_an_error_or_a_request(driver, tmp_path):
    (tmp_path / "bad.html").write_text('<p id="map" data-ready-ms="1"></p>')
    opened = Page(driver, tmp_path / "bad.html")
    driver.execute_async_script(
        "const image = new Image(); image.onerror = () => arguments[0](); image.src = 'absent.png'"
    )
    assert opened.requests() == [(tmp_path / "absent.png").as_uri()]
    assert opened.errors() != []


def test_the_map_is_drawn_with_legend_and_scale(visit, town):
    opened = visit(town.folder)
    assert set(colours.ROAD_COLOURS) <= set(opened.colours("roads"))
    assert opened.colours("grid") == {}
    opened.find("#show-grid").click()
    assert len(set(colours.CELL_COLOURS) & set(opened.colours("grid"))) >= 6
    assert opened.texts(".legend p") == [
        "Roads: PM10, kg per km a year",
        "Grid: PM10, kg per km² a year",
    ]
    assert opened.texts(".leaflet-control-scale-line") == ["1 km"]


def test_clicking_a_link_and_switching_pollutant(visit, town):
    opened, link = visit(town.folder), town.links.query("name == 'Orchard Road'").iloc[-1]
    title, facts = opened.click_at(*middle(link))
    assert title == "Orchard Road"
    assert number(facts["This link, per km"]) == pytest.approx(
        link.PM10 / link.length_km, rel=0.005
    )
    assert number(facts["Brakes"]) == pytest.approx(link.PM10_brake, rel=0.005)
    assert number(facts["Traffic"]) == link.aadt
    before = opened.colours("roads")

    opened.choose("#pollutant", "PM2.5")
    opened.choose("#source", "Brakes")
    assert opened.texts(".legend p") == ["Roads: PM2.5 from brakes, kg per km a year"]
    assert number(opened.popup()[1]["This link, in all"]) == pytest.approx(
        link.PM2_5_brake, rel=0.005
    )
    assert opened.colours("roads") != before
    opened.choose("#pollutant", "PM1")
    assert opened.texts("#source option") == ["All sources", "Tyres", "Brakes"]


def test_a_link_has_the_colour_that_the_legend_gives_its_value(visit, tmp_path):
    result = rw.run(streets(9, aadt=100 * 2 ** np.arange(9)), output=tmp_path / "r")
    opened = visit(result.folder)
    breaks = [number(text) for text in opened.texts(".legend li span")]
    script = """const [lon, lat, level] = arguments, canvas = byId("roads-canvas");
        const { x, y } = MERCATOR.project(L.latLng(lat, lon)), { view } = atlas;
        const [r, g, b] = canvas.getContext("2d").getImageData(view.x(x), view.y(y), 1, 1).data;
        const swatch = document.querySelectorAll(".legend li")[level];
        return [`rgb(${r}, ${g}, ${b})`, swatch.style.background]"""
    link = result.links.iloc[6]
    level = int(np.digitize(link.PM10 / link.length_km, breaks))
    drawn, in_legend = opened.driver.execute_script(script, *middle(link), level)
    assert drawn == in_legend and 0 < level < len(breaks)


def test_a_corridor_zooms_the_map(visit, town):
    opened = visit(town.folder)
    assert opened.texts(".ranked .name")[:4] == ["A 99", "Ring Road", "North Road", "Station Road"]
    opened.find('[data-group="3"]').click()
    bounds = opened.driver.execute_script("return atlas.map.getBounds().toBBoxString()")
    view = shapely.box(*map(float, bounds.split(",")))
    motorway, _, _, station_road = town.hotspots(top=4).corridors.geometry
    assert view.contains(station_road) and not view.intersects(motorway)

    opened.find("#home").click()
    opened.find('.pin[title="A 99"]').click()
    assert opened.texts('.ranked [aria-pressed="true"] .name') == ["A 99"]


@pytest.mark.parametrize(
    ("grid", "lon", "lat"),
    [
        ("emep", 10.03, 50.03),
        ("emep50", 10.03, 50.03),
        ("eea:100", 25.03, 66.03),
        ("EPSG:2263:500", -73.93, 40.73),  # in feet
        ("EPSG:3460:200", 179.995, -16.8),  # over the antimeridian
    ],
)
def test_cells_lie_where_they_belong_on_any_grid(visit, tmp_path, grid, lon, lat):
    line = [(lon, lat), ((lon + 180.01) % 360 - 180, lat + 0.004)]
    result = rw.run(links(line), grid=grid, links="none", output=tmp_path / "r")
    opened, definition = visit(result.folder), result.grid_definition
    assert "kept no links" in opened.texts("aside p")[0]
    values = result.grid.PM10.values
    row, column = np.unravel_index(values.argmax(), values.shape)
    x_edges, y_edges = definition.edges()
    to_lonlat = Transformer.from_crs(definition.crs, 4326, always_xy=True)
    centre = opened.driver.execute_script("return atlas.map.getCenter().lng")
    for inset in (0.1, 0.9):
        x = np.interp(inset, [0, 1], x_edges[column : column + 2])
        y = np.interp(inset, [0, 1], y_edges[row : row + 2])
        east, north = to_lonlat.transform(x, y)
        title, facts = opened.click_at(east - 360 * round((east - centre) / 360), north)
        assert title == "Grid cell"
        assert number(facts["This cell, in all"]) == pytest.approx(values.max(), rel=0.005)
        area_km2 = result.grid.cell_area.values[row, column] / 1e6
        assert number(facts["Area"]) == pytest.approx(area_km2, rel=0.005)


def test_names_stay_text(visit, tmp_path):
    network = streets(1, name=HOSTILE, link_id=HOSTILE, road_class=HOSTILE, traffic_source=HOSTILE)
    result = rw.run(network, title=HOSTILE, output=tmp_path / "r")
    compare(rw.run(network.assign(aadt=1)), result, title=HOSTILE, output=tmp_path / "c")
    for folder in (result.folder, tmp_path / "c"):
        opened = visit(folder)
        assert set(opened.texts(".ranked .name")) == {HOSTILE}
        assert list(opened.search("onerror")) == opened.texts("h1") == [HOSTILE]
        assert opened.hover_at(10.011, 50.01) == HOSTILE
        opened.find(".pin").click()
        assert opened.popup()[0] == f"1. {HOSTILE}"
        opened.find("#home").click()
        title, facts = opened.click_at(10.011, 50.01)
        assert title == facts["Road class"] == HOSTILE
        assert opened.driver.execute_script("return window.hit ?? document.images.length") == 0


def test_a_phone_needs_no_sideways_scrolling(visit, tmp_path):
    network = gpd.read_file(TOWN).replace("Ring Road", "Ring" * 40)
    opened = visit(rw.run(network, uncertainty=True, output=tmp_path / "r").folder, size=PHONE)
    widths = """return [document.documentElement, ...document.querySelectorAll(".scroll")]
        .map((each) => each.scrollWidth - each.clientWidth)"""
    assert set(opened.driver.execute_script(widths)) == {0}
    assert opened.find("#map").size["width"] > 340 and opened.colours("roads")


def test_the_map_is_printed_as_a_bitmap_of_over_200_dpi(visit, town):
    widths = re.findall(rb"/Subtype /Image\s*/Width (\d+)", visit(town.folder).pdf())
    assert max(map(int, widths), default=0) > 200 * 8.5


def test_a_base_map_is_fetched_only_on_request(visit, tmp_path, monkeypatch):
    """The tiles are an image inside the page, so no server is asked."""
    monkeypatch.setattr(page, "BASE_MAPS", {"Mock": {"url": A_PIXEL, "credit": "Mock credit"}})
    opened = visit(rw.run(streets(2), output=tmp_path / "r").folder)
    assert opened.texts(".leaflet-tile") == []
    opened.choose("#base-map", "Mock (online)")
    assert opened.texts(".leaflet-tile") != []
    assert opened.texts(".leaflet-control-attribution") == ["Mock credit"]
    opened.choose("#base-map", "None")
    assert opened.texts(".leaflet-tile") == []


def test_a_large_network_says_what_it_leaves_out(visit, tmp_path, monkeypatch):
    monkeypatch.setattr(packing, "_MOST_PLAIN_BYTES", 0)  # so that its arrays are deflated
    monkeypatch.setattr(gathering, "KEPT_LINKS", 100)
    monkeypatch.setattr(layers, "MOST_BLOCKS", 200)
    result = rw.run(TOWN, grid="eea:100", links="parquet", output=tmp_path / "r")
    opened = visit(result.folder)
    assert re.search(r"Only 1\d\d of 823 links are drawn", opened.texts(".map-notes")[0])
    assert opened.colours("grid") and opened.colours("roads")
    opened.find("#show-roads").click()
    title, facts = opened.click_at(10.0925, 50.0965)
    x, y = Transformer.from_crs(4326, 3035, always_xy=True).transform(10.0925, 50.0965)
    west, south = x // 500 * 500, y // 500 * 500
    block = result.grid.PM10.sel(x=slice(west, west + 500), y=slice(south, south + 500))
    assert title == "Block of 5 × 5 cells"
    assert number(facts["This block, in all"]) == pytest.approx(block.sum().item(), rel=0.005)


def test_a_comparison_shows_falls_and_rises(visit, tmp_path):
    before, after = rw.run(streets(3)), rw.run(streets(3, aadt=[2_000, 10_000, 15_000]))
    compare(before, after, output=tmp_path / "c")
    opened = visit(tmp_path / "c")
    drawn = set(opened.colours("roads"))
    assert drawn & set(colours.FALL_COLOURS) and drawn & set(colours.RISE_COLOURS)
    assert opened.texts(".value")[0] == "−10.0 %"
    assert [text[0] for text in opened.texts(".ranked .amount")] == ["−", "+"]
    _, facts = opened.click_at(10.011, 50.01)
    assert number(facts["This link, in all"]) == pytest.approx(
        -0.8 * before.links.PM10[0], rel=0.005
    )
    assert opened.click_at(10.011, 50.011)[1]["This link, in all"] == "0 kg"


@pytest.mark.parametrize(
    ("network", "options"),
    [
        (streets(2, aadt=0), {}),
        (streets(2), {"pollutants": "all"}),
        (streets(2), {"pollutants": "PN10"}),
        (streets(2), {"pollutants": "Zn_TSP_tyre", "factors": "dk2010"}),
        (streets(2), {"extent": "10,50,10.015,51", "grid": "EPSG:4326:0.005"}),
        (links([(10, 50), (10, 50)]), {}),
    ],
)
def test_odd_runs_still_give_a_page(visit, tmp_path, network, options):
    result = rw.run(network, output=tmp_path / "r", **options)
    compare(result, result, output=tmp_path / "c")
    for folder in (result.folder, tmp_path / "c"):
        opened = visit(folder)
        assert opened.texts(".legend") and "nan" not in opened.find("main").text.split()


def test_real_streets(visit, tmp_path):
    config = TOWN.parents[1] / "examples/real-networks/lorient.toml"
    result = rw.run(shared("data/lorient/ROADS2.shp"), config=config, output=tmp_path / "r")
    link = result.links.to_crs(4326).nlargest(1, "PM10").iloc[0]
    beside_its_pin = link.geometry.interpolate(0.2, normalized=True).coords[0]
    _, facts = visit(result.folder).click_at(*beside_its_pin)
    assert number(facts["This link, in all"]) == pytest.approx(link.PM10, rel=0.005)
