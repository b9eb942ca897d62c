"""The formats of the Air Convention, read by CDO and by the rules of EMEP's own readers."""

import csv
import shlex
from collections import Counter

import geopandas as gpd
import netCDF4
import numpy as np
import pytest
import shapely
from grid_models import cdo, export, refusal, stub
from support import TOWN, assert_cf_compliant, cli, links, shared, total

import roadwear as rw


def read_emep(path):
    """Return kg by country, species, longitude and latitude, as the model would add them."""
    kg = Counter()
    with netCDF4.Dataset(path) as dataset:
        header = dataset.projection, dataset.periodicity, dataset.SECTORS_NAME
        assert header == ("lon lat", "yearly", "GNFR_CAMS")
        assert "sector" not in dataset.dimensions
        lon, lat = dataset["lon"][:], dataset["lat"][:]
        assert min(len(lon), len(lat)) >= 2
        for variable in dataset.get_variables_by_attributes(
            species=lambda value: value is not None
        ):
            assert variable.dimensions == ("time", "lat", "lon")
            assert (variable.units, variable.sector.dtype.kind) == ("tonnes/year", "i")
            assert variable.sector == 19 and variable.species in ("pm25", "pmco")
            tonnes = variable[0]
            for j, i in np.argwhere(tonnes):
                place = round(lon[i], 3), round(lat[j], 3)
                kg[variable.country_ISO, variable.species, *place] += tonnes[j, i] * 1000
    return kg


def read_ceip(path, year):
    """Return kg by country, pollutant, column and row. A line that would be skipped fails."""
    kg = Counter()
    with path.open(newline="") as file:
        for row in csv.reader(file, delimiter=";", quoting=csv.QUOTE_NONE):
            if not row[0].startswith("#"):
                country, row_year, sector, pollutant, lon, lat, unit, emission = row
                assert (int(row_year), sector, unit) == (year, "N14 F_RoadTransport", "Mg")
                assert pollutant in ("PM2_5", "PMcoarse", "PM10", "BC")
                i, j = (float(lon) + 29.95) * 10, (float(lat) - 30.05) * 10
                assert (i, j) == pytest.approx((round(i), round(j)), abs=1e-9)
                assert 0 <= round(i) < 1200 and 0 <= round(j) < 520
                kg[country, pollutant, round(i), round(j)] += float(emission) * 1000
    return kg


@pytest.fixture(scope="module")
def lone():
    return rw.run(stub(), year=2021, pollutants=["PM10", "PM2_5", "BC_TSP"])


def test_emep_holds_fine_and_coarse_once(lone, tmp_path):
    receipt = export(lone, "emep", tmp_path / "e.nc", country="de")
    fine, coarse = total(lone, "PM2_5"), total(lone, "PM10") - total(lone, "PM2_5")
    expected = {("DE", "pm25", 10.05, 50.05): fine, ("DE", "pmco", 10.05, 50.05): coarse}
    assert read_emep(tmp_path / "e.nc") == pytest.approx(expected)
    assert receipt.mass["PM10 - PM2_5"] == pytest.approx((coarse, coarse))
    assert "Emis_sourceFiles(n)%filename" in receipt.text()
    assert "counts twice" in receipt.warnings[0]
    assert_cf_compliant(tmp_path / "e.nc")


@pytest.mark.parametrize("year", [None, 2021])
def test_cdo_reads_emep(tmp_path, year):
    result = rw.run(stub(), grid="cams", extent="full", year=year, links="none")
    result.export("emep", tmp_path / "e.nc")
    box = "-sellonlatbox,10,10.1,50,50.05"
    (tonnes,) = cdo("outputf,%.9g", "-fldsum", box, "-selname,pm25", tmp_path / "e.nc")
    assert float(tonnes) * 1000 == pytest.approx(total(result, "PM2_5"))


def test_python_issues_the_warnings(lone, tmp_path):
    with pytest.warns(rw.RoadwearWarning, match="counts twice"):
        lone.export("emep", tmp_path / "e.nc", country="DE")


def test_ceip(lone, tmp_path):
    lone.export("ceip", tmp_path / "c.txt", country="UK")
    kg = {name: total(lone, name) for name in ("PM2_5", "PM10")} | {"BC": total(lone, "BC_TSP")}
    kg["PMcoarse"] = kg["PM10"] - kg["PM2_5"]
    expected = {("GB", name, 400, 200): value for name, value in kg.items()}
    assert read_ceip(tmp_path / "c.txt", 2021) == pytest.approx(expected)


def countries(path, *boxes, column="ISO2"):
    shapes = [shapely.box(west, 49, east, 51) for _, west, east in boxes]
    frame = gpd.GeoDataFrame({column: [box[0] for box in boxes]}, geometry=shapes, crs=4326)
    frame.to_file(path)
    return path


@pytest.fixture(scope="module")
def crossing():
    return rw.run(links([(10.01, 50.05), (10.05, 50.05)]), year=2021)


def test_a_cell_is_split_by_where_the_road_lies(crossing, tmp_path):
    # By area, FR has a fifth of the cell; it has a quarter of the road.
    path = countries(tmp_path / "c.gpkg", ("FR", 9, 10.02), ("DE", 10.02, 10.03), ("DE", 10.03, 11))
    crossing.export("emep", tmp_path / "e.nc", countries=path)
    crossing.export("ceip", tmp_path / "c.txt", countries=path)
    emep, ceip = read_emep(tmp_path / "e.nc"), read_ceip(tmp_path / "c.txt", 2021)
    for country, share in (("FR", 0.25), ("DE", 0.75)):
        expected = pytest.approx(share * total(crossing, "PM2_5"))
        assert emep[country, "pm25", 10.05, 50.05] == expected
        assert ceip[country, "PM2_5", 400, 200] == expected


def test_nfr_has_two_rows_for_each_country(crossing, tmp_path):
    def rows(**options):
        receipt = export(crossing, "nfr", tmp_path / "n.csv", overwrite=True, **options)
        assert receipt.mass["PM10"] == pytest.approx([total(crossing, "PM10")] * 2)
        with (tmp_path / "n.csv").open() as file:
            return list(csv.DictReader(file))

    # A land far from the roads needs no code.
    boxes = ("FR", 9, 10.02), ("DE", 10.02, 10.04), ("-99", 20, 21)
    whole, split = rows(), rows(countries=countries(tmp_path / "c.gpkg", *boxes))
    assert list(split[0]) == ["Country", *whole[0]]
    assert [row["Country"] for row in split] == ["DE", "DE", "FR", "FR", "N/A", "N/A"]
    for row, of in zip(split, whole * 3, strict=True):
        share = 0.5 if row["Country"] == "DE" else 0.25
        for column in ("PM10 [kt]", "BC [kt]", "Other activity (specified)"):
            assert float(row[column]) == pytest.approx(share * float(of[column]))


def test_roads_in_no_country_are_reported(crossing, tmp_path):
    options = {"countries": countries(tmp_path / "c.gpkg", ("FR", 9, 10.02), column="land")}
    with pytest.raises(rw.InputError, match=r"--country-column; the file has .*land"):
        export(crossing, "emep", tmp_path / "e.nc", **options)
    options["country_column"] = "land"
    export(crossing, "emep", tmp_path / "e.nc", **options)
    kg = total(crossing, "PM2_5")
    assert read_emep(tmp_path / "e.nc")["N/A", "pm25", 10.05, 50.05] == pytest.approx(0.75 * kg)
    receipt = export(crossing, "ceip", tmp_path / "c.txt", **options)
    assert receipt.mass["PM2_5"] == pytest.approx((0.25 * kg, kg))
    assert "lie in no polygon" in receipt.warnings[-1] and not receipt.mismatches()


@pytest.mark.parametrize(
    ("boxes", "message"),
    [
        ([("FR", 9, 10.03), ("DE", 10.02, 11)], "25.0 % of PM10 lies where countries overlap"),
        ([("FR", 2, 3)], "no road lies in any"),
        ([("-99", 9, 11)], "'-99' is not a country code"),
        ([("DE", 2, 3), (None, 9, 11)], "'' is not a country code"),
    ],
)
def test_faulty_countries_are_refused(crossing, tmp_path, boxes, message):
    with pytest.raises(rw.InputError, match=message):
        crossing.export(
            "ceip", tmp_path / "c.txt", countries=countries(tmp_path / "c.gpkg", *boxes)
        )
    assert not (tmp_path / "c.txt").exists()


def test_real_regions_share_a_road_as_geopandas_does(tmp_path):
    path = shared("data/belgium/boundaries.gpkg")
    road = links([(4.37, 50.5), (4.37, 51.1)])
    result = rw.run(road, year=2021)
    receipt = export(result, "ceip", tmp_path / "c.txt", countries=path, country_column="code3")
    regions = gpd.read_file(path).set_index("Code3").to_crs(4326)
    lengths = regions.intersection(road.geometry[0]).to_crs(3035).length
    kg = Counter()
    for (country, pollutant, *_), value in read_ceip(tmp_path / "c.txt", 2021).items():
        kg[country] += value * (pollutant == "PM10")
    expected = lengths[lengths > 0] / lengths.sum() * total(result, "PM10")
    assert kg == pytest.approx(expected.to_dict(), rel=1e-3)
    assert "Check that EMEP's list" in receipt.warnings[0]


def test_resuspension_is_left_out(tmp_path):
    from roadwear.emissions.factors import load_factors

    situation = load_factors("ch2004").select("measured")[0].item
    result = rw.run(stub(traffic_situation=situation), factors="ch2004")
    assert "without resuspension" in result.export("emep", tmp_path / "e.nc")
    wear = total(result, "PM10") - total(result, "PM10_resuspension")
    assert sum(read_emep(tmp_path / "e.nc").values()) == pytest.approx(wear)


@pytest.mark.parametrize("format", ["emep", "ceip"])
def test_the_suggested_run_works(tmp_path, format):
    folder = tmp_path / "out"
    grid = ["--grid", "eea:1000", "--extent", "4320000,2990000,4340000,3010000"]
    cli("run", TOWN, "-o", folder, *grid, "--pollutants", "TSP", "--no-report")
    words = ["export", folder, format, "-o", tmp_path / "file", "--country", "DE"]
    command = refusal(*words).partition("Run again: roadwear")[2].replace("YYYY", "2021")
    assert cli(*shlex.split(command)).exit_code == 0
    assert cli(*words).exit_code == 0


def test_ceip_needs_a_country_and_cells_within_the_grid(lone, tmp_path):
    with pytest.raises(rw.InputError, match="Add country="):
        lone.export("ceip", tmp_path / "c.txt")
    beyond = rw.run(stub(-31, 39), grid="EPSG:4326:0.1", year=2021)
    with pytest.raises(rw.InputError, match='grid="emep"'):
        beyond.export("ceip", tmp_path / "c.txt", country="PT")
