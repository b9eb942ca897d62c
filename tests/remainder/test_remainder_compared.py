"""Comparisons in which one run, or both, have a remainder."""

import json

import pytest
from nation import DISTRICTS, TABLE, ledger, roads, run

import roadwear as rw

PLAIN = {"table": None, "proxy": None, "proxy_column": None}


@pytest.mark.parametrize(
    ("other", "warning"),
    [
        (PLAIN, "Only the first run has a remainder"),
        ({"network": roads((10e6, 9e6))}, "differ by 4,000,000 vehicle-km"),
        ({"scenario": {"measure": [{"kind": "heavy_ban"}]}}, None),
        ({"proxy": DISTRICTS.assign(people=1)}, None),
    ],
)
def test_totals_and_cells_change_by_links_and_remainder(tmp_path, other, warning):
    before, after = run(), run(**other)
    change = rw.compare(before, after, output=tmp_path / "change")
    on_links = ledger(after)["links"] - ledger(before)["links"]
    whole = on_links + ledger(after).get("remainder", 0) - ledger(before)["remainder"]
    stored = json.loads((tmp_path / "change" / "compare.json").read_text())["totals"]["PM10"]
    totals = change.totals.query("size == 'PM10'").change.sum()
    for found in (stored["change"], totals, change.grid.PM10_change.sum().item()):
        assert found == pytest.approx(whole, abs=1e-8)
    assert change.links.PM10_change.sum() == pytest.approx(on_links, abs=1e-8)
    assert any("is on the links and" in text for text in change.notes)
    assert [warning in text for text in change.warnings] == [True] * bool(warning)


def test_a_table_with_the_same_mix_names_its_mileage_and_no_share():
    larger = TABLE.assign(vehicle_km=TABLE.vehicle_km * 1.0123456789)
    text = str(rw.compare(run(), run(table=larger)))
    assert "National vehicle-km that differ" in text and "Shares of the fleet" not in text
