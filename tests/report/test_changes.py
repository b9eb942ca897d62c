"""The page of a comparison, in a browser."""

import geopandas as gpd
import pytest
from browsing import middle, number
from report_files import choices, download, visible
from support import TOWN, links, streets

import roadwear as rw
from roadwear.report import gathering

BATTERIES = {"name": "Battery cars", "measure": [{"kind": "bev_share", "share": 1}]}


@pytest.fixture(scope="module")
def change(tmp_path_factory):
    """Battery cars are heavier and brake less, so tyre wear rises where PM10 falls."""
    folder, names = tmp_path_factory.mktemp("change") / "c", "PM10,Cu_PM10"
    runs = rw.run(TOWN, pollutants=names), rw.run(TOWN, pollutants=names, scenario=BATTERIES)
    rw.compare(*runs, output=folder)
    return folder, *(each.links for each in runs)


def test_headlines_lists_and_pop_ups_follow_the_choice(visit, change):
    folder, before, after = change
    opened, link = visit(folder), before.query("name == 'Orchard Road'").iloc[-1]
    assert number(opened.click_at(*middle(link))[1]["This link, in all"]) < 0
    opened.choose("#source", "Tyres")
    facts, old, new = opened.popup()[1], link.PM10_tyre, after.PM10_tyre[link.name]
    shown = [number(facts[key]) for key in ("Before", "After", "This link, in all")]
    assert shown == pytest.approx([old, new, new - old], rel=0.005) and new > old
    share = 100 * (after.PM10_tyre.sum() / before.PM10_tyre.sum() - 1)
    assert opened.texts(".value") == [f"+{share:.1f} %"]

    rises = (after.PM10_tyre - before.PM10_tyre).groupby(before.name.fillna(before.ref)).sum()
    rises = rises.sort_values(ascending=False)
    names, amounts = zip(*opened.ranked(), strict=True)
    assert list(names) == rises.index.tolist() and names[0] == "A 99"
    assert amounts == pytest.approx(rises.tolist(), rel=0.005)
    said = opened.search("ring")["Ring Road"]
    assert number(said) == amounts[1] and "Rank 2 of 9 streets by change" in said


def test_streets_rank_by_their_total_and_stretches_are_told_apart(visit, tmp_path):
    """Three short pieces of one road change most per km, but a long road changes most."""
    pieces = [[(lon, 50), (lon + 0.001, 50)] for lon in (10.0, 10.02, 10.04)]
    names = ["Ring"] * 3 + ["Long Road"]
    network = links(*pieces, [(10, 50.01), (10.04, 50.01)], name=names)
    before, after = rw.run(network), rw.run(network.assign(aadt=[1e3, 2e3, 3e3, 12e3]))
    rw.compare(before, after, output=tmp_path / "c")
    opened, kg = visit(tmp_path / "c"), before.links.PM10
    assert [name for name, _ in opened.ranked()] == ["Long Road", "Ring"]
    expected = [0.2 * kg[3], -2.4 * kg[0]]
    assert [amount for _, amount in opened.ranked()] == pytest.approx(expected, rel=0.005)
    assert opened.texts('.pin[title="Long Road"]') == ["1"]

    opened.find('[data-tab="stretches"]').click()
    opened.driver.refresh()
    opened.wait()
    # A km with all of its 10,000 vehicles a day has 161.905 kg.
    expected = [share * 161.905 for share in (-0.9, -0.8, -0.7, 0.2)]
    assert [amount for _, amount in opened.ranked()] == pytest.approx(expected, rel=0.005)
    assert opened.texts(".where") == ["western stretch", "middle stretch", "eastern stretch"]
    assert opened.texts('.pin[title="Long Road"]') == ["4"]


def test_a_default_of_either_run_is_marked(visit, tmp_path):
    network = streets(3, name=["Guessed", "Half", "Half"])
    after = network.assign(aadt=[None, None, 9_000])
    rw.compare(rw.run(network), rw.run(after, defaults={"aadt": 500}), output=tmp_path / "c")
    opened = visit(tmp_path / "c")
    flags = ["Default, not measured: flow 50 %", "Default, not measured: flow"]
    assert opened.texts('[data-list="streets"] .default') == flags
    assert opened.texts('[data-list="stretches"] .default') == flags[1:] * 2
    facts = [opened.click_at(10.011, lat)[1] for lat in (50.011, 50.012)]
    assert [each.get("Default, not measured") for each in facts] == ["flow", None]


def test_a_street_of_a_large_network_has_all_its_change(tmp_path, monkeypatch):
    monkeypatch.setattr(gathering, "KEPT_LINKS", 2)
    network = streets(6, name=["A", "B", "C", "C", "C", "C"])
    before, after = rw.run(network), rw.run(network.assign(aadt=[5e3, 6e3, 8e3, 8e3, 8e3, 8e3]))
    rw.compare(before, after, output=tmp_path / "c")
    held = choices(tmp_path / "c/report.html")["PM10"]
    first = download(held, "streets")[0]
    assert first["name"] == "C" and "Ranked among 2 of the 6 links" in visible(held)
    assert float(first["change"]) == pytest.approx(-0.2 * before.links.PM10[2:].sum())


@pytest.mark.parametrize("factors", ["emep2023", "emep2013", "dk2010"])
def test_names_that_no_link_stores_are_right_or_not_offered(tmp_path, factors):
    network = gpd.read_file(TOWN).query("name == 'Ring Road'")
    before = rw.run(network, pollutants="PM10,metals")
    after = rw.run(network.assign(hdv_share=0.3), pollutants="PM10,metals", factors=factors)
    rw.compare(before, after, output=tmp_path / "c")
    held = choices(tmp_path / "c/report.html")
    assert ("Cu_PM10_brake" in held) == (factors != "dk2010")
    for name, markup in held.items():
        old, new = (each.record["balance"][name]["links"] for each in (before, after))
        changes = [float(row["change"]) for row in download(markup, "streets")]
        assert sum(changes) == pytest.approx(new - old, rel=1e-6, abs=1e-9 * old)


def test_a_street_keeps_its_own_change_when_row_numbers_shift(visit, tmp_path):
    network = gpd.read_file(TOWN).drop(columns="link_id")
    shorter = network.query("name != 'Orchard Road'").iloc[1:].reset_index(drop=True)
    before, after = rw.run(network), rw.run(shorter)
    with pytest.warns(rw.RoadwearWarning, match="only row numbers"):
        rw.compare(before, after, output=tmp_path / "c")
    rows = download(choices(tmp_path / "c/report.html")["PM10"], "streets")
    lost = {
        "Orchard Road": -before.links.query("name == 'Orchard Road'").PM10.sum(),
        "A 99": -before.links.PM10[0],
    }
    assert {row["name"]: float(row["change"]) for row in rows} == pytest.approx(lost)
    said = visit(tmp_path / "c").search("ring")["Ring Road"]
    assert said.startswith("0 kg of PM10 a year") and "draws" not in said


def test_a_street_that_is_only_renamed_does_not_change(tmp_path):
    network = streets(2, name=["Old", "Other"])
    after = rw.run(network.assign(name=["New", "Other"], aadt=[10_000, 5_000]))
    rw.compare(rw.run(network), after, output=tmp_path / "c")
    rows = download(choices(tmp_path / "c/report.html")["PM10"], "streets")
    assert [row["name"] for row in rows] == ["Other"]


def test_a_pin_is_where_its_street_changes(visit, tmp_path):
    pieces = [[(lon, 50), (lon + 0.01, 50)] for lon in (10.0, 10.01, 10.02)]
    network = links(*pieces, name="Long Road")
    after = rw.run(network.assign(aadt=[10_000, 10_000, 9_900]))
    rw.compare(rw.run(network, uncertainty=True), after, output=tmp_path / "c")
    opened = visit(tmp_path / "c")
    opened.find(".pin").click()
    lon = opened.driver.execute_script("return atlas.opened.popup.getLatLng().lng")
    assert lon == pytest.approx(10.025)
    # 2.15 km have 348 kg, and lose 1.16 kg, which two digits cannot show.
    headline = "PM10, about 350 kg a year before and after: −1.2 kg"
    assert headline in opened.texts(".headlines p")
    assert opened.texts(".why")[0] == "−0.3 % · about 350 kg a year before and after"
