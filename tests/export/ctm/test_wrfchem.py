"""wrfchemi files, read by xwrf and by the rules of WRF's NetCDF layer."""

import netCDF4
import numpy as np
import pyproj
import pytest
import xarray as xr
from grid_models import emitting, export, one_hour_a_day, refusal, stub, wrf_domain
from scipy.io import netcdf_file
from support import cli, run_example, shared, total

import roadwear as rw

HOUR = {"start": "2024-07-01T06", "end": "2024-07-01T07", "timezone": "UTC", "profile": "flat"}
DAY = {"start": "2024-07-01", "end": "2024-07-02", "timezone": "Europe/Berlin"}
MODAL = ["E_PM25I", "E_PM25J", "E_ECI", "E_ECJ", "E_ORGI", "E_ORGJ"]
BULK = ["E_PM_25", "E_BC", "E_OC", "E_PM_10"]
CELL = (1, 5)


def read_wrfchemi(path):
    """Return the times and the fields of a file that WRF 4 would read."""
    assert path.read_bytes()[:4] == b"CDF\x02"
    with netcdf_file(path, mmap=False) as file:
        assert b"EMISSIONS" in file.TITLE and file.MMINLU
        assert (file.CEN_LAT.dtype, file.MAP_PROJ.dtype) == (np.float32, np.int32)
        times = file.variables["Times"]
        assert times.isrec and times.typecode() == "c" and times.shape[1] == 19
        fields = {name: each for name, each in file.variables.items() if name.startswith("E_")}
        for field in fields.values():
            assert (field.FieldType, field.MemoryOrder, field.stagger) == (104, b"XYZ", b"Z")
            assert field.dimensions == ("Time", "emissions_zdim", "south_north", "west_east")
            assert field.typecode() == "f"
        stamps = [row.tobytes().decode() for row in times[:]]
        return stamps, {name: field[:, 0].astype(float) for name, field in fields.items()}


@pytest.fixture(scope="module")
def lone(tmp_path_factory):
    """1 kg of PM10 an hour in one cell of 1 km², where the map factor is 1."""
    folder = tmp_path_factory.mktemp("wrf")
    lon, lat = wrf_domain(folder / "wrfinput_d01", true_lat=50)
    frame = stub(lon[CELL], lat[CELL])
    return emitting(1, frame, grid=folder / "wrfinput_d01", output=folder / "out", report=False)


@pytest.mark.parametrize(
    ("emiss_opt", "fine", "coarse"),
    [
        (None, MODAL, ["E_PM_10"]),
        (8, BULK[:3], ["E_PM_10"]),
        (14, MODAL, ["E_PM10", "E_ECC", "E_ORGC"]),
    ],
)
def test_a_kg_an_hour_in_a_square_km(lone, tmp_path, emiss_opt, fine, coarse):
    receipt = export(lone, "wrfchem", tmp_path / "out", emiss_opt=emiss_opt, **HOUR)
    times, fields = read_wrfchemi(tmp_path / "out" / "wrfchemi_d01_2024-07-01_06:00:00")
    assert times == ["2024-07-01_06:00:00"] and set(fields) == {*fine, *coarse}
    assert sum(fields.values())[0][CELL] == pytest.approx(0.2778, abs=5e-5)
    share = sum(fields[name] for name in fine).sum() / sum(fields.values()).sum()
    assert share == pytest.approx(total(lone, "PM2_5") / total(lone, "PM10"))
    assert receipt.mass["PM10"] == pytest.approx((1, 1))
    assert f"emiss_opt = {emiss_opt or 3}," in receipt.text() and "kemit = 1," in receipt.text()


def test_emiss_opt_4_says_what_it_cannot_hold(lone, tmp_path):
    receipt = export(lone, "wrfchem", tmp_path / "out", emiss_opt=4, **HOUR)
    carbon = {"tyre": 0.153 + 0.36, "brake": 0.0261 + 0.107, "road": 0.0106 + 0.135}
    coarse = {s: (total(lone, f"PM10_{s}") - total(lone, f"PM2_5_{s}")) / 8760 for s in carbon}
    held = sum(coarse[source] * carbon[source] for source in carbon)
    assert receipt.mass["PM10 - PM2_5"] == pytest.approx((held, sum(coarse.values())))
    assert f"no variable for {sum(coarse.values()) - held:.5f} kg" in receipt.warnings[0]


@pytest.mark.parametrize(
    ("kind", "lat", "true_lat", "map_factor"),
    [
        (3, 50, 0, lambda lat: 1 / np.cos(lat)),
        (2, 35, 60, lambda lat: (1 + np.sin(np.radians(60))) / (1 + np.sin(lat))),
    ],
)
def test_the_flux_is_by_area_on_the_ground(tmp_path, kind, lat, true_lat, map_factor):
    lons, lats = wrf_domain(tmp_path / "wrfinput", kind, lat=lat, true_lat=true_lat)
    squared = map_factor(np.radians(lats[CELL])) ** 2
    assert squared > 1.1
    result = emitting(1, stub(lons[CELL], lats[CELL]), grid=tmp_path / "wrfinput")
    result.export("wrfchem", tmp_path / "out", **HOUR)
    _, fields = read_wrfchemi(*(tmp_path / "out").iterdir())
    assert sum(fields.values())[0][CELL] == pytest.approx(squared / 3.6, rel=1e-5)


def test_xwrf_finds_the_total_the_place_and_the_hour(lone, tmp_path):
    pytest.importorskip("xwrf")
    lone.export("wrfchem", tmp_path / "out", nocolons=True, **DAY, **one_hour_a_day(tmp_path, 8))
    paths = sorted((tmp_path / "out").iterdir())
    assert (len(paths), paths[6].name) == (24, "wrfchemi_d01_2024-07-01_06_00_00")
    parts = [xr.load_dataset(path) for path in paths]
    dataset = xr.concat(parts, "Time", data_vars="minimal").xwrf.postprocess()
    flux = sum(dataset[name] for name in [*MODAL, "E_PM_10"]).squeeze()
    peak = flux[flux.argmax(...)]
    assert peak.item() * 3.6 == pytest.approx(24, rel=1e-4) and peak == flux.sum()
    assert peak.Time.values == np.datetime64("2024-07-01T06:00")
    place = pyproj.Proj(dataset.wrf_projection.item())(*lone.links.geometry[0].coords[0])
    assert (peak.x.item(), peak.y.item()) == pytest.approx(place, abs=1)


def test_io_style_1_is_two_halves_of_a_day(lone, tmp_path):
    lone.export("wrfchem", tmp_path / "out", io_style=1, **DAY, **one_hour_a_day(tmp_path, 17))
    morning, evening = (read_wrfchemi(tmp_path / f"out/wrfchemi_{h}z_d01") for h in ("00", "12"))
    assert (len(morning[0]), evening[0][0]) == (12, "2024-07-01_12:00:00")
    assert np.argwhere(evening[1]["E_PM_10"]).tolist() == [[3, *CELL]]
    with pytest.raises(rw.InputError, match="repeats one UTC day"):
        lone.export("wrfchem", tmp_path / "other", io_style=1, **HOUR)


def test_a_real_nest_keeps_its_centres_and_attributes(tmp_path):
    path = shared("data/wrf/wrfinput_d02")
    with netCDF4.Dataset(path) as domain:
        lon, lat = (np.squeeze(domain[name][:]).astype(float) for name in ("XLONG", "XLAT"))
        attributes = domain.__dict__
    rw.run(stub(lon[40, 7], lat[40, 7]), grid=path).export("wrfchem", tmp_path / "out", **HOUR)
    with netCDF4.Dataset(tmp_path / "out" / "wrfchemi_d02_2024-07-01_06:00:00") as file:
        assert pyproj.Geod(ellps="WGS84").inv(lon, lat, file["XLONG"], file["XLAT"])[2].max() < 5
        assert np.argwhere(file["E_PM25J"][0, 0]).tolist() == [[40, 7]]
        assert [key for key, value in attributes.items() if file.getncattr(key) != value] == [
            "TITLE"
        ]


def test_a_cropped_domain_is_refused(tmp_path):
    path = shared("data/wrf/wrfinput_for_testing.nc")
    with netCDF4.Dataset(path) as domain:
        frame = stub(*(float(domain[name][:].flat[4]) for name in ("XLONG", "XLAT")))
    with pytest.raises(rw.InputError, match="cut from a larger one"):
        rw.run(frame, grid=path).export("wrfchem", tmp_path / "out", **HOUR)


def test_another_grid_is_refused(town, tmp_path):
    assert "--grid WRFINPUT" in refusal("export", town.folder, "wrfchem", "-o", tmp_path / "out")


def own_file(path, times, variables=(*MODAL, "E_PM_10"), shape=(6, 8), value=0.5, **attributes):
    """Write a user's file, with two levels and a gas."""
    path.parent.mkdir(exist_ok=True)
    with netCDF4.Dataset(path, "w", format="NETCDF3_CLASSIC") as dataset:
        dataset.setncatts(attributes)
        sizes = {"Time": None, "DateStrLen": 19, "z": 2, "y": shape[0], "x": shape[1]}
        for name, size in sizes.items():
            dataset.createDimension(name, size)
        characters = np.array([list(time) for time in times], "S1")
        dataset.createVariable("Times", "S1", ("Time", "DateStrLen"))[:] = characters
        for name in (*variables, "E_CO"):
            dataset.createVariable(name, "f4", ("Time", "z", "y", "x"))[:] = value
    return path


def growth(path):
    """Return what was added to a file of `own_file`, by variable."""
    with xr.open_dataset(path) as dataset:
        return {name: dataset[name].values - 0.5 for name in dataset if name.startswith("E_")}


def test_wear_is_added_to_copies(lone, tmp_path):
    times = [f"2024-07-01_{hour:02}:00:00" for hour in (5, 6)]
    paths = [own_file(tmp_path / "own" / f"wrfchemi_d01_{time}", [time]) for time in times]
    before = [path.read_bytes() for path in paths]
    one_hour_a_day(tmp_path, 8)
    flags = ["--profile", "flat", "--week-profile", tmp_path / "week.csv", "--timezone", "CET"]
    done = cli("export", lone.folder, "wrfchem", "--add-to", *paths, "-o", tmp_path / "out", *flags)
    assert done.exit_code == 0 and "no variable" not in done.stderr
    assert [path.read_bytes() for path in paths] == before
    early, busy = (growth(tmp_path / "out" / path.name) for path in paths)
    assert not sum(early.values()).any() and not busy["E_CO"].any()
    assert np.argwhere(sum(busy.values())).tolist() == [[0, 0, *CELL]]
    assert sum(busy.values()).sum() == pytest.approx(24 / 3.6, rel=1e-4)
    with pytest.raises(rw.InputError, match="already holds wear"):
        lone.export("wrfchem", tmp_path / "twice", add_to=tmp_path / "out", timezone="UTC")
    with pytest.raises(rw.InputError, match="would replace the input"):
        lone.export("wrfchem", tmp_path / "own", add_to=paths, timezone="UTC", overwrite=True)


def test_longer_records_get_the_mean_of_their_hours(lone, tmp_path):
    times = [f"2024-07-01_{hour:02}:00:00" for hour in (0, 6, 12, 18)]
    own_file(tmp_path / "own" / "wrfchemi_d01_a", times, BULK)
    options = one_hour_a_day(tmp_path, 8) | {"add_to": tmp_path / "own/wrf*", "timezone": "UTC"}
    receipt = export(lone, "wrfchem", tmp_path / "out", **options)
    added = sum(growth(tmp_path / "out" / "wrfchemi_d01_a").values()).sum(axis=(1, 2, 3))
    assert added == pytest.approx([0, 4 / 3.6, 0, 0], rel=1e-4)
    assert receipt.mass["PM10"] == pytest.approx((24, 24))


def test_a_repeated_day_takes_its_date_from_start(lone, tmp_path):
    path = own_file(tmp_path / "wrfchemi_12z_d01", ["0000-00-00_00:00:00"] * 12)
    options = one_hour_a_day(tmp_path, 17) | {"add_to": path, "timezone": "Europe/Berlin"}
    with pytest.raises(rw.InputError, match="Name the day"):
        lone.export("wrfchem", tmp_path / "out", **options)
    lone.export("wrfchem", tmp_path / "out", start="2024-01-10", **options)
    assert np.argwhere(growth(tmp_path / "out" / path.name)["E_ECJ"]).tolist() == [[4, 0, *CELL]]


def test_mass_with_no_variable_is_reported(lone, tmp_path):
    path = own_file(tmp_path / "wrfchemi_d01", ["2024-07-01_06:00:00"], ["E_PM25J"])
    receipt = export(lone, "wrfchem", tmp_path / "out", add_to=path, **HOUR)
    fine = total(lone, "PM2_5") / 8760
    assert growth(tmp_path / "out" / path.name)["E_PM25J"].sum() == pytest.approx(fine / 3.6, 1e-4)
    assert receipt.mass["PM10"] == pytest.approx((fine, 1))
    assert f"Your files have no variable for {1 - fine:.5f} kg of PM10 -" in receipt.warnings[0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"shape": (7, 8)}, "has 8 × 7 cells, not 8 × 6"),
        ({"CEN_LAT": 51.0}, "has CEN_LAT 51.0, not 50.0"),
        ({"variables": []}, "a variable for particles"),
        ({"variables": MODAL + BULK}, "Add `emiss_opt`"),
        ({"value": np.nan}, "has missing values"),
        ({"times": ["2024-07-01_06:30:00"]}, "on whole hours"),
        ({"times": ["2024-07-01_06:00:00"] * 2}, "more than one record for 2024-07-01T06:00Z"),
        ({"times": ["2024-07-01_07:00:00"]}, "beyond `start` or `end`"),
    ],
)
def test_files_that_do_not_fit_are_refused(lone, tmp_path, changes, message):
    path = own_file(tmp_path / "wrfchemi_d01", **{"times": ["2024-07-01_06:00:00"]} | changes)
    with pytest.raises(rw.InputError, match=message):
        lone.export("wrfchem", tmp_path / "out", add_to=path, **HOUR)
    assert list(tmp_path.iterdir()) == [path]


def test_the_example_runs(tmp_path):
    printed = run_example("grid-model", tmp_path)
    assert "setenv GR_EMIS_nnn" in printed and "Emis_sourceFiles" in printed
    assert "outside the grid" not in printed
    assert len(list((tmp_path / "cmaq").iterdir())) == 3


def test_the_users_own_files_are_never_replaced(lone, tmp_path):
    name = "wrfchemi_d01_2024-07-01_06:00:00"
    own = own_file(tmp_path / "own" / name, [name[13:]])
    export(lone, "wrfchem", tmp_path / "added", add_to=own, timezone="UTC")
    for folder in ("own", "added"):
        before = (tmp_path / folder / name).read_bytes()
        with pytest.raises(rw.InputError, match=r"your own emissions.*add_to="):
            lone.export("wrfchem", tmp_path / folder, overwrite=True, **HOUR)
        later = HOUR | {"start": "2024-07-01T07", "end": "2024-07-01T08"}
        lone.export("wrfchem", tmp_path / folder, overwrite=True, **later)
        assert (tmp_path / folder / name).read_bytes() == before
    other = own_file(tmp_path / "other" / name, [name[13:]])
    with pytest.raises(rw.InputError, match="your own emissions"):
        lone.export("wrfchem", own.parent, add_to=other, timezone="UTC", overwrite=True)
