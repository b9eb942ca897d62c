"""A user's factor file."""

import pytest
from support import KILOMETRE, WORLD_GRID, cli, links, total

import roadwear as rw
from roadwear.emissions.factors import SETS

KG = 365  # from 1 g/km and 1,000 vehicles a day on 1 km


@pytest.fixture
def run(tmp_path):
    def with_rows(rows, pollutants="TSP,PM10,PM2_5", fleet=None, **fields):
        path = tmp_path / "own.csv"
        header = "parameter,source,vehicle,item,value,unit,low,high\n"
        lines = (row + "," * (7 - row.count(",")) for row in rows.split())
        path.write_text(header + "\n".join(lines), "utf-8")
        network = links(KILOMETRE, **{"aadt": 1000, "hdv_share": 0, "speed_kmh": 30} | fields)
        return rw.run(network, grid=WORLD_GRID, factors=path, pollutants=pollutants, fleet=fleet)

    return with_rows


def test_a_row_for_a_class_beats_the_sets_rows_for_its_types(run):
    result = run("tsp,tyre,car,,20,mg/km", bev_share=0.5)
    assert total(result, "PM10_tyre") == pytest.approx(KG * 0.02 * 1.39 * 0.6)
    assert total(result, "TSP_brake") == pytest.approx(KG * (0.0142 + 0.003) / 2 * 1.67)
    assert "heavy vehicles is scaled from" in " ".join(result.record["assumptions"])


def test_a_heavy_factor_replaces_the_formula(run):
    result = run("tsp,brake,truck,,0.05", hdv_share=1, load_factor=1)
    assert total(result, "TSP_brake") == pytest.approx(KG * 0.05 * 1.67)


def test_contents_and_another_base(run):
    result = run("base,,,emep2013 content,brake,,Cu,5000 rate,road,,Zn,3,µg/km", "Cu,Zn")
    assert total(result, "Cu_TSP_brake") == pytest.approx(KG * 0.0075 * 1.67 * 0.005)
    assert total(result, "Zn_PM10_road") == pytest.approx(KG * 3e-6 * 0.5)


def test_resuspension_is_a_source_of_its_own(run):
    rows = "rate,resuspension,car,PM10,0.03 rate,resuspension,car,PM2.5,0.007 "
    result = run(rows + "rate,resuspension,heavy,PM10,0.3", aadt=2000, hdv_share=0.5)
    assert total(result, "PM10_resuspension") == pytest.approx(KG * 0.33)
    assert total(result, "TSP_resuspension") == pytest.approx(KG * 0.33)
    assert total(result, "PM2_5_resuspension") == pytest.approx(KG * 0.007)
    assert result.grid.PM10.attrs["sources"] == "tyre brake road resuspension"
    fine = result.totals.query("size == 'PM2_5' and source == 'resuspension'").set_index("vehicle")
    assert fine.value.isna().to_dict() == {"car": False, "truck": True}
    assert "of resuspension for truck" in " ".join(result.record["assumptions"])


def test_own_resuspension_replaces_the_swiss(run):
    result = run("base,,,ch2004 rate,resuspension,,PM10,0.01")
    assert total(result, "PM10_resuspension") == pytest.approx(KG * 0.01)
    assert "measured" not in " ".join(result.record["assumptions"])


def test_a_vehicle_of_ones_own(run, tmp_path):
    (tmp_path / "fleet.csv").write_text("vehicle,share\nbus_bev,1\n")
    rows = "vehicle,,bus_bev,bus,0 tsp,brake,bus_bev,,0.01"
    result = run(rows, fleet=tmp_path / "fleet.csv", hdv_share=1)
    assert total(result, "TSP_brake") == pytest.approx(KG * 0.01 * 1.67)
    assert total(result, "TSP_tyre") == pytest.approx(KG * 0.02247 * 1.39)


def test_studded_multiplier_in_a_file(run):
    result = run("studded,road,,,2", studded_share=0.5, aadt=2000, hdv_share=0.5)
    assert total(result, "TSP_road") == pytest.approx(KG * (0.015 * 1.5 + 0.076))


@pytest.mark.parametrize("name", SETS)
def test_a_written_set_reads_back_as_it_was(name, tmp_path):
    path = tmp_path / "set.csv"
    assert cli("factors", name, "-o", path).exit_code == 0
    network = links(KILOMETRE, traffic_situation="aathal")
    first, second = (
        rw.run(
            network, grid=WORLD_GRID, factors=each, fleet="denmark-2007", pollutants="all"
        ).totals
        for each in (name, path)
    )
    assert second.value.tolist() == pytest.approx(first.value.tolist(), rel=1e-12, nan_ok=True)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("tps,tyre,car,,0.01", "line 2: unknown parameter 'tps'"),
        ("tsp,tire,car,,0.01", "Did you mean tyre"),
        ("tsp,tyre,cars,,0.01", "Did you mean car"),
        ("tsp,tyre,car,PM10,0.01", "use the parameter rate"),
        ("tsp,tyre,car,,12", "State the unit"),
        ("tsp,tyre,car,,0.01,kg", "unknown unit"),
        ("tsp,tyre,car,,-0.01", "from 0 upward"),
        ("tsp,tyre,car,,", "blank"),
        ("tsp,tyre,car,,0.01,,0.02,0.03", "either side"),
        ("tsp,tyre,car,,0.01 rate,tyre,Car,TSP,0.02", "line 3 repeats .* line 2"),
        ("size,tyre,,PM10,60", "from 0 to 1"),
        ("size,tyre,,PM10,0.1", "more PM2_5 .* than PM10"),
        ("rate,road,car,PM10,0.5", "more PM10 .* than TSP"),
        ("rate,road,car,Zn,0.5", "more Zn than TSP"),
        ("tier1,road,car,PM10,0.5", "more PM10 .* than TSP"),
        ("base,,,dk2010 rate,tyre,car,PM10,0.005", "at odds"),
        ("content,brake,,Copper,5", "unknown item"),
        ("content,resuspension,,Cu,5", "no g/km for it to act on"),
        ("speed,road,,slope,0.01", "lacks from_kmh"),
        ("speed,brake,,slope,-0.1", "below zero"),
        ("wear_rate,tyre,car,,0.1", "lacks rows"),
        ("vehicle,,lcv_bev,lcv,0", "lcv_bev has no factor"),
        ("studded,road,truck,,2", "unknown vehicle for studded"),
        ("base,,,emep2030", "Did you mean emep2023"),
        ("base,,,emep2013", "no factors"),
    ],
)
def test_bad_rows(run, rows, message):
    with pytest.raises(rw.InputError, match=message):
        run(rows)


def test_a_misspelt_column_is_not_passed_over(tmp_path):
    (tmp_path / "own.csv").write_text("parameter,source,vehicle,value,units\ntsp,road,,0.9,mg/km\n")
    done = cli("factors", tmp_path / "own.csv")
    assert done.exit_code == 2 and "Did you mean unit?" in done.stderr
