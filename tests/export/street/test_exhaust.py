"""The user's own emissions, worked back from each street format."""

from datetime import datetime, timedelta

import pytest
from polyline_readers import adms_kg, read_adms, read_uemep, uemep_kg
from street_readers import kg_per_hour, read_aermod, read_gral
from support import KILOMETRE, WORLD_GRID, cli, links

import roadwear as rw

# 0.001 g/km/s is 31.536 kg a year on 1 km. Wear is 161.905 and 81.98 kg, from the Guidebook.
EXHAUST_KG = 31.536
DUE_KG = {"PM10": 193.44, "PM2_5": 113.52, "NOx": 1576.8}
ADD = {"PM10_exhaust": "pm:g/km/s", "NOx": "nox:g/km/s"}
DAY = "--timezone UTC --profile flat --end 2023-01-02"


def run(path, add=ADD, columns=None, **fields):
    frame = links(KILOMETRE, **{"pm": 0.001, "nox": 0.05} | fields)
    options = {"year": 2023, "columns": columns, "output": path / "out", "report": False}
    return rw.run(frame, grid=WORLD_GRID, add=add, **options).folder


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return run(tmp_path_factory.mktemp("run"))


def export(folder, format, path, options=""):
    done = cli("export", folder, format, "-o", path, *options.split())
    assert done.exit_code == 0 and "does not hold" not in done.stderr, done.stderr
    return done


@pytest.mark.parametrize(("format", "read"), [("aermod", read_aermod), ("gral", read_gral)])
@pytest.mark.parametrize("name", DUE_KG)
def test_straight_sources(folder, tmp_path, format, read, name):
    done = export(folder, format, tmp_path / "file", f"--pollutants {name}")
    assert kg_per_hour(read(tmp_path / "file")) * 8760 == pytest.approx(DUE_KG[name], abs=0.005)
    assert f"The rates of {name} hold the emissions that you added" in done.stderr
    assert "wear" not in done.stderr and "WEAR" not in done.stdout
    assert "Wear" not in (tmp_path / "file").read_text()


def test_aermods_hours(folder, tmp_path):
    options = "--pollutants NOx --timing houremis --timezone Europe/London"
    export(folder, "aermod", tmp_path / "file", options)
    sources = read_aermod(tmp_path / "file")
    kg = [kg_per_hour(sources, datetime(2023, 1, 1) + timedelta(hours=h)) for h in range(8760)]
    assert sum(kg) == pytest.approx(DUE_KG["NOx"], abs=0.005) and max(kg) > 5 * min(kg)


def test_adms(folder, tmp_path):
    export(folder, "adms", tmp_path / "roads.spt")
    (road,) = read_adms(tmp_path / "roads.spt").values()
    assert list(road.rates) == ["PM10", "PM2.5", "NOx"]
    kg = [adms_kg([road], name) for name in road.rates]
    assert kg == pytest.approx(list(DUE_KG.values()), abs=0.005)
    assert road.rates["NOx"] == pytest.approx(0.05, rel=0.001)  # UTM is not quite to scale


def test_a_year_of_uemep(folder, tmp_path):
    done = export(folder, "uemep", tmp_path / "links.txt", "--timezone Europe/Oslo")
    roads, _ = read_uemep(tmp_path / "links.txt")
    kg = [uemep_kg(roads.values(), row).sum() for row in ("PM10", "PM2.5", "NOx", "exhaust")]
    assert kg == pytest.approx([*DUE_KG.values(), EXHAUST_KG], abs=0.005)
    assert not done.stderr and "coarser" not in done.stdout


def test_uemeps_exhaust_is_the_finer_and_other_names_have_no_place(tmp_path):
    add = {"PM10_exhaust": "pm:g/km/s", "PM2_5_exhaust": "fine:g/km/s"}
    folder = run(tmp_path, add | {"NOX": "nox:g/km/s", "NO2": "nox:g/km/s"}, fine=0.0005)
    done = export(folder, "uemep", tmp_path / "links.txt", DAY)
    roads, _ = read_uemep(tmp_path / "links.txt")
    kg = [365 * uemep_kg(roads.values(), row).sum() for row in ("PM10", "exhaust", "NOx")]
    assert kg == pytest.approx([DUE_KG["PM10"], EXHAUST_KG / 2, DUE_KG["NOx"]], abs=0.005)
    assert "coarser exhaust" in done.stdout and "no place for NO2." in done.stderr


def test_each_pollutant_gets_the_warning_that_fits_it(tmp_path):
    done = export(run(tmp_path, {"NOx": "nox:g/km/s"}), "adms", tmp_path / "roads.spt")
    assert "The rates of NOx hold the emissions that you added" in done.stderr
    assert "may include wear. Take theirs out where you add this PM10, PM2_5," in done.stderr


def test_a_link_with_exhaust_and_no_traffic(tmp_path):
    folder = run(tmp_path, aadt=0, speed_kmh=float("nan"))
    export(folder, "aermod", tmp_path / "file")
    sources = read_aermod(tmp_path / "file")
    assert kg_per_hour(sources) * 8760 == pytest.approx(EXHAUST_KG, rel=1e-5)
    assert {source.height for source in sources.values()} == {1.3}  # that of light vehicles
    done = export(folder, "uemep", tmp_path / "links.txt", DAY)
    roads, _ = read_uemep(tmp_path / "links.txt")
    assert 365 * uemep_kg(roads.values(), "NOx").sum() == pytest.approx(DUE_KG["NOx"], rel=1e-5)
    assert "50 km/h assumed on 1 link" in done.stdout


@pytest.mark.parametrize(("given", "unit"), [(0.05, "g/km/s"), (1576.8 * 1.9, "kg/year")])
def test_conserving_the_rate_gives_back_the_users_own(tmp_path, given, unit):
    folder = run(tmp_path, {"NOx": f"nox:{unit}"}, {"length_km": "stated"}, nox=given, stated=1.9)
    for conserve, rate in (("mass", 0.095), ("rate", 0.05)):
        export(folder, "adms", tmp_path / f"{conserve}.spt", f"--conserve {conserve}")
        (road,) = read_adms(tmp_path / f"{conserve}.spt").values()
        assert road.rates["NOx"] == pytest.approx(rate, rel=0.001)
