"""What must hold for every row of the table of fields, and for every packaged factor set."""

import pandas as pd
import pytest
from support import cli, streets

import roadwear as rw
from roadwear.emissions.factors import DATA, SETS, load_factors, printed_rows
from roadwear.emissions.link_fields import CONDITIONS, NUMERIC_FIELDS
from roadwear.emissions.parameters import PARAMETERS
from roadwear.method.coherence import problems
from roadwear.names import ANY_TIER_SOURCES

NUMERIC_CONDITIONS = [name for name in CONDITIONS if name in NUMERIC_FIELDS]


def tsp(result):
    return result.totals.query("size == 'TSP'").value.sum()


@pytest.mark.parametrize("field", NUMERIC_CONDITIONS)
def test_a_condition_acts_alike_however_it_comes(field, tmp_path):
    lowest, highest, _ = NUMERIC_FIELDS[field]
    value = lowest + 0.3 * (highest - lowest)
    method = {"pollutants": "TSP", "studded_multiplier": 2 if field == "studded_share" else None}
    options = method | {"grid": "eea:1000", "report": False}
    network = streets(2, **{field: value})
    named = rw.run(network, output=tmp_path / "result", **options)
    assert tsp(named) != pytest.approx(tsp(rw.run(streets(2), **options))), "it has no equation"

    rw.prepare_network(network, output=tmp_path / "prepared.gpkg")
    rows = pd.DataFrame({"vehicle": ["light", "heavy"], "speed_kmh": 50, field: value})
    rows["vehicle_km"] = [share * named.links.vehicle_km.sum() for share in (0.9, 0.1)]
    others = [
        rw.run(streets(2, mine=value), columns={field: "mine"}, **options),
        rw.run(streets(2), defaults={field: value}, **options),
        rw.run(tmp_path / "prepared.gpkg", **options),
        rw.inventory(rows, **method),
    ]
    assert list(map(tsp, others)) == pytest.approx([tsp(named)] * len(others))
    # Reading the links emits them again, and refuses them if that gives other totals.
    assert rw.open_result(tmp_path / "result").links[field].tolist() == [value, value]
    assert f"{field} " in cli("inspect", tmp_path / "prepared.gpkg").stdout


def test_a_row_without_mileage_may_have_any_speed():
    rows = pd.DataFrame({"vehicle": ["car", "bus"], "vehicle_km": [1e6, 0], "speed_kmh": [30, -99]})
    assert tsp(rw.inventory(rows)) == pytest.approx(10.7 * 1.39 + 14.2 * 1.67 + 15)


def test_every_table_is_listed():
    assert {path.stem for path in DATA.glob("*.csv")} == set(SETS)
    assert all(name == name.lower() and "." not in name for name in SETS)


@pytest.mark.parametrize("name", SETS)
def test_a_packaged_set_has_no_row_that_would_be_passed_over(name):
    factors = load_factors(name)
    for row in printed_rows(name):
        assert row.source in ("", *ANY_TIER_SOURCES) and factors.types_in(row.vehicle), row
        if row.parameter not in ("base", "note", "description", "spelling"):
            items = PARAMETERS[row.parameter].items
            assert items is None or row.item in items, row
    assert not list(problems(factors, []))
