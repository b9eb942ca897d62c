"""I/O API files, read by PseudoNetCDF and, as that is lenient, by the library's own rules."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from grid_models import emitting, export, one_hour_a_day, stub, with_pseudonetcdf
from scipy.io import netcdf_file
from support import shared, total

import roadwear as rw

GRIDDESC = """' '
'LAM'
  2 30 60 -100 -100 40
' '
'M_32'
'LAM' 544000 -992000 32000 32000 9 7 1
' '
"""
PLACE = (-92.6, 31.4)
NEW_YEAR = {"start": "2023-12-31", "end": "2024-01-02", "timezone": "America/Chicago"}
WHOLE = "FTYPE CDATE CTIME WDATE WTIME SDATE STIME TSTEP NTHIK NCOLS NROWS NLAYS NVARS GDTYP VGTYP"
REAL = "P_ALP P_BET P_GAM XCENT YCENT XORIG YORIG XCELL YCELL"
READ = """
import json, sys
import numpy as np, PseudoNetCDF as pnc
file = pnc.pncopen(sys.argv[1], format="ioapi")
names = getattr(file, "VAR-LIST").split()
g_per_s = sum(np.array(file.variables[name][:], float) for name in names)
column, row = file.ll2ij(float(sys.argv[2]), float(sys.argv[3]))
times = [time.isoformat() for time in file.getTimes()]
print(json.dumps({
    "kg": g_per_s.sum() * 3.6,
    "cell": [int(row), int(column)],
    "found": [[times[t], int(j), int(i)] for t, _, j, i in np.argwhere(g_per_s)],
}))
"""


def read_ioapi(path):
    """Return the times and the species of a file that the I/O API would open."""
    assert path.read_bytes()[:4] == b"CDF\x02"
    with netcdf_file(path, mmap=False) as file:
        header = file._attributes
        assert all(header[key].dtype == np.int32 for key in WHOLE.split())
        assert all(header[key].dtype == np.float64 for key in REAL.split())
        assert header["VGTOP"].dtype == np.float32 and header["VGLVLS"].dtype == ">f4"
        assert (header["FTYPE"], header["TSTEP"], len(header["VGLVLS"])) == (1, 10000, 2)
        widths = {"GDNAM": 16, "UPNAM": 16, "EXEC_ID": 80, "IOAPI_VERSION": 80}
        assert {key: len(header[key]) for key in widths} == widths
        assert header["FILEDESC"] and header["HISTORY"]
        listed = header["VAR-LIST"].decode()
        names = [listed[i : i + 16].rstrip() for i in range(0, len(listed), 16)]
        assert len(listed) == 16 * header["NVARS"] and ["TFLAG", *names] == list(file.variables)
        sizes = [None, 2, *(header[key] for key in ("NLAYS", "NVARS", "NROWS", "NCOLS"))]
        order = ["TSTEP", "DATE-TIME", "LAY", "VAR", "ROW", "COL"]
        assert file.dimensions == dict(zip(order, sizes, strict=True))
        flags = file.variables["TFLAG"][:]
        start = datetime.strptime(f"{header['SDATE']}{header['STIME']:06}", "%Y%j%H%M%S")
        times = [start + timedelta(hours=hour) for hour in range(len(flags))]
        due = [[[int(f"{time:%Y%j}"), time.hour * 10000]] * len(names) for time in times]
        assert flags.dtype == ">i4" and flags.tolist() == due
        for name in names:
            variable = file.variables[name]
            assert variable.dimensions == ("TSTEP", "LAY", "ROW", "COL")
            assert (variable[:].dtype, variable.units) == (">f4", b"g/s".ljust(16))
            assert (len(variable.long_name), len(variable.var_desc)) == (16, 80)
        return times, {name: file.variables[name][:].astype(float) for name in names}


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    path = tmp_path_factory.mktemp("cmaq") / "GRIDDESC"
    path.write_text(GRIDDESC)
    return f"{path}:M_32"


def test_days_across_new_year_have_25_records(grid, tmp_path):
    result = emitting(3.6, stub(*PLACE), grid=grid)
    receipt = export(result, "cmaq", tmp_path / "out", profile="flat", **NEW_YEAR)
    first, second = sorted((tmp_path / "out").iterdir())
    assert (first.name, second.name) == ("roadwear_M_32_20231231.nc", "roadwear_M_32_20240101.nc")
    times, species = read_ioapi(first)
    assert (len(times), times[-1]) == (25, read_ioapi(second)[0][0])
    np.testing.assert_allclose(sum(species.values()).sum(axis=(1, 2, 3)), 1, rtol=1e-6)
    assert receipt.mass["PM10"] == pytest.approx((48 * 3.6, 48 * 3.6))
    assert "roadwear_M_32_${YYYYMMDD}.nc" in receipt.text()


def test_species_sum_to_the_fine_mass(grid, tmp_path):
    result = rw.run(stub(*PLACE), grid=grid)
    hours = {"start": "2023-05-01T06", "end": "2023-05-01T09", "timezone": "UTC"}
    result.export("cmaq", tmp_path / "out", profile="flat", **hours)
    times, species = read_ioapi(tmp_path / "out" / "roadwear_M_32_20230501.nc")
    assert [time.hour for time in times] == [6, 7, 8, 9]
    kg = {name: values[0].sum() * 3.6 * 8760 for name, values in species.items()}
    assert kg.pop("PMC") == pytest.approx(total(result, "PM10") - total(result, "PM2_5"))
    assert sum(kg.values()) == pytest.approx(total(result, "PM2_5"))
    tyre, brake, road = (total(result, f"PM2_5_{each}") for each in ("tyre", "brake", "road"))
    # Tables 3-10 and 3-11 of the Guidebook.
    assert kg["PEC"] == pytest.approx(0.153 * tyre + 0.0261 * brake + 0.0106 * road)
    assert kg["PFE"] == pytest.approx(0.001712 * tyre + 0.209667 * brake)
    assert kg["PCL"] == pytest.approx(0.0006 * tyre + 0.0015 * brake)


def test_pseudonetcdf_finds_the_total_the_place_and_the_hour(grid, tmp_path):
    result = emitting(1, stub(*PLACE), grid=grid)
    result.export("cmaq", tmp_path / "out", **NEW_YEAR, **one_hour_a_day(tmp_path, 8))
    seen = with_pseudonetcdf(READ, tmp_path / "out/roadwear_M_32_20240101.nc", *map(str, PLACE))
    assert seen["kg"] == pytest.approx(24)
    assert seen["found"] == [["2024-01-01T14:00:00+00:00", *seen["cell"]]]


@pytest.mark.parametrize("name", ["108NHEMI2", "36US3"])
def test_pseudonetcdf_agrees_on_real_grids(tmp_path, name):
    result = rw.run(stub(*PLACE), grid=f"{shared('data/cmaq/GRIDDESC')}:{name}")
    result.export("cmaq", tmp_path / "out", **NEW_YEAR | {"end": "2023-12-31T01"})
    seen = with_pseudonetcdf(READ, *(tmp_path / "out").iterdir(), *map(str, PLACE))
    assert [found[1:] for found in seen["found"]] == [seen["cell"]] * 2


def test_overwrite_drops_old_days_and_keeps_other_files(grid, tmp_path):
    result = rw.run(stub(*PLACE), grid=grid)
    result.export("cmaq", tmp_path / "out", **NEW_YEAR)
    (tmp_path / "out" / "notes.txt").write_text("mine")
    result.export("cmaq", tmp_path / "out", overwrite=True, **NEW_YEAR | {"end": "2024-01-01"})
    names = {path.name for path in (tmp_path / "out").iterdir()}
    assert names == {"notes.txt", "roadwear_M_32_20231231.nc"}


def test_another_grid_or_a_part_of_the_domain_is_refused(grid, tmp_path):
    with pytest.raises(rw.InputError, match='grid="GRIDDESC:NAME"'):
        rw.run(stub()).export("cmaq", tmp_path / "out", **NEW_YEAR)
    part = rw.run(stub(*PLACE), grid=grid, extent="600000,-992000,800000,-800000")
    with pytest.raises(rw.InputError, match='extent="full"'):
        part.export("cmaq", tmp_path / "out", **NEW_YEAR)


def test_scaled_species_still_sum_to_the_scaled_mass(grid, tmp_path):
    first = rw.run(stub(*PLACE), grid=grid, pollutants=["TSP", "PM10", "PM2_5", "BC_TSP"])
    reported = first.totals.copy()
    reported["value"] *= np.where(reported.species == "BC", 12, 2)
    reported.to_csv(tmp_path / "reported.csv", index=False, na_rep="NE")
    result = rw.run(stub(*PLACE), grid=grid, scale_to=tmp_path / "reported.csv", force_scale=True)
    receipt = export(result, "cmaq", tmp_path / "out", profile="flat", **NEW_YEAR)
    _, species = read_ioapi(tmp_path / "out" / "roadwear_M_32_20231231.nc")
    del species["PMC"]
    assert min(values.min() for values in species.values()) == 0
    assert sum(species.values())[0].sum() * 3.6 * 8760 == pytest.approx(2 * total(first, "PM2_5"))
    assert "cut in proportion" in receipt.warnings[0]
