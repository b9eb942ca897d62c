"""`--met`: HOUREMIS has the hours of a surface file, one for one. The weather is synthetic."""

from datetime import datetime

import pandas as pd
import pytest
from grid_models import export
from street_readers import kg_per_hour, read_aermod
from support import KILOMETRE, KILOMETRE_PM10_KG, WORLD_GRID, cli, links

import roadwear as rw
from roadwear.errors import InputError

HEADER = "   50.050N    8.600E    UA_ID:    10618  SF_ID:    10637  OS_ID:    VERSION: 24142"
WEATHER = (
    "  -12.5  0.210 -9.000 -9.000 -999.  230.     65.0  0.3000   1.00   1.00    2.60  240.0   10.0"
    "  278.1    2.0     0   0.00    85.  1005.     8 ADJ-SFC NoSubs"
)
KG_PER_HOUR = KILOMETRE_PM10_KG / 8760


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    folder = tmp_path_factory.mktemp("met") / "out"
    return rw.run(links(KILOMETRE), grid=WORLD_GRID, year=2023, output=folder, report=False)


def hours(first, count):
    return list(pd.date_range(first, periods=count, freq="h"))


def records(starts, year="%y"):
    return [
        f"{at:{year}} {at.month:2} {at.day:2} {at.day_of_year:3} {at.hour + 1:2}{WEATHER}"
        for at in starts
    ]


def saved(folder, *lines, end="\n"):
    (folder / "site.sfc").write_bytes("".join(line + end for line in lines).encode())
    return folder / "site.sfc"


def exported(result, folder, met, **options):
    options = {"timezone": "Europe/Berlin", "source_type": "rline", "profile": "flat"} | options
    return export(result, "aermod", folder / "a.inc", met=met, overwrite=True, **options)


def written(folder):
    """Return the start of each record's hour, for a file of one source."""
    rows = (line.split()[2:6] for line in (folder / "a.inc.houremis").read_text().splitlines())
    return [datetime(int(y), int(m), int(d), int(h) - 1) for y, m, d, h in rows]


@pytest.mark.parametrize("zone", ["Europe/Berlin", "America/Chicago", "Asia/Kolkata"])
@pytest.mark.parametrize("year", ["%y", "%Y"])
def test_the_hours_are_the_files_on_any_clock(result, tmp_path, zone, year):
    starts = hours("2023-12-31 05:00", 30)
    met = saved(tmp_path, HEADER, *records(starts, year))
    receipt = exported(result, tmp_path, met, timezone=zone)
    assert written(tmp_path) == starts
    sources = read_aermod(tmp_path / "a.inc")
    kg = [kg_per_hour(sources, at) for at in starts]
    assert kg == pytest.approx([KG_PER_HOUR] * 30, rel=1e-5)
    assert receipt.mass["PM10"] == pytest.approx([30 * KG_PER_HOUR] * 2, rel=1e-5)
    assert "30 hours of site.sfc from 2023-12-31 hour 6 to 2024-01-01 hour 11" in receipt.text()
    assert not [text for text in receipt.warnings if "counts twice" not in text]


@pytest.mark.parametrize(("offset_h", "hour"), [(None, 7), (0, 6), (-5, 1)])
def test_the_clock_moves_the_rush_and_not_the_records(result, tmp_path, offset_h, hour):
    days = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
    rush = [(day, at, int(at == 8)) for day in days for at in range(24)]
    week = pd.DataFrame(rush, columns=["weekday", "hour", "factor"])
    starts = hours("2023-07-04", 24)
    met = saved(tmp_path, HEADER, *records(starts))
    exported(result, tmp_path, met, week_profile=week, met_utc_offset_h=offset_h)
    sources = read_aermod(tmp_path / "a.inc")
    assert [at.hour for at in starts if kg_per_hour(sources, at)] == [hour]  # 08:00 is 06:00 UTC


@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_joined_years_over_the_turn_of_the_century(result, tmp_path, end):
    old, new = hours("1999-12-31", 24), hours("2000-01-01", 24)
    commas = [",".join(line.split()) for line in records(new)]
    met = saved(tmp_path, HEADER, *records(old), HEADER, *commas, "", end=end)
    exported(result, tmp_path, met)
    assert written(tmp_path) == old + new


@pytest.mark.parametrize(
    ("later", "warning"),
    [("2023-01-01", ""), ("2022-01-02", "lacks 24 hours, the first being 2022-01-01 hour 1")],
)
def test_a_gap_is_left_out_and_is_fatal_unless_it_is_whole_years(result, tmp_path, later, warning):
    starts = hours("2021-12-31", 24) + hours(later, 24)
    receipt = exported(result, tmp_path, saved(tmp_path, HEADER, *records(starts)))
    assert written(tmp_path) == starts
    assert receipt.mass["PM10"] == pytest.approx([48 * KG_PER_HOUR] * 2, rel=1e-5)
    warnings = " ".join(receipt.warnings)
    assert warning in warnings and ("E450" in warnings) == bool(warning)
    assert "does not hold" not in warnings


def test_a_met_year_on_a_local_clock_is_not_taken_for_the_year_before(result, tmp_path):
    met = saved(tmp_path, HEADER, *records(hours("2024-01-01", 48)))
    assert "its daily mean is used in 2024" in " ".join(exported(result, tmp_path, met).warnings)


def test_a_frame_as_pyaermod_reads_it(result, tmp_path):
    aermet = pytest.importorskip("pyaermod.aermet")
    starts = hours("2023-02-28", 48)
    frame = aermet.read_surface_file(saved(tmp_path, HEADER, *records(starts)))["data"]
    exported(result, tmp_path, frame)
    assert written(tmp_path) == starts
    with pytest.raises(InputError, match="DataFrame with year, month, day and hour"):
        exported(result, tmp_path, frame.drop(columns="hour"))


def test_the_met_file_beats_start_and_end(result, tmp_path):
    starts = hours("2023-03-01", 48)
    met = saved(tmp_path, HEADER, *records(starts))
    span = {"start": "2023-03-02", "end": "2023-03-03"}
    receipt = exported(result, tmp_path, met, **span)
    assert written(tmp_path) == starts
    assert "no use for --start, --end beside --met" in receipt.warnings[0]


def test_emisfact_takes_the_met_files_year_and_annual_has_no_use_for_it(result, tmp_path):
    met = saved(tmp_path, HEADER, *records(hours("2020-03-01", 24)))
    receipt = exported(result, tmp_path, met, timing="emisfact")
    assert "from 2020-01-01 hour 1 to 2020-12-31 hour 24" in receipt.text()
    assert receipt.mass["PM10"][0] == pytest.approx(8784 * KG_PER_HOUR, rel=1e-5)
    assert "no use for --met" in exported(result, tmp_path, met, timing="annual").warnings[0]


def test_without_a_met_file_the_user_is_told_where_houremis_must_begin(result, tmp_path):
    words = ["export", result.folder, "aermod", "-o", tmp_path / "a.inc", "--timezone", "UTC"]
    done = cli(*words, "--start", "2023-03-01", "--end", "2023-03-02")
    assert "begins at the met file's first hour" in done.stderr
    assert "2023-03-01 hour 1. Add --met" in done.stderr and "one HOUREMIS file" in done.stdout
    met = saved(tmp_path, HEADER, *records(hours("2023-03-01", 24)))
    done = cli(*words, "--met", met, "--overwrite")
    assert done.exit_code == 0 and "E455" not in done.stderr


def test_a_short_series_is_not_told_to_give_a_start(result, tmp_path):
    met = saved(tmp_path, HEADER, *records(hours("2023-03-01", 48)))
    rain = pd.DataFrame({"time": hours("2023-03-01", 24), "rain_mm": 0})
    with pytest.raises(InputError, match="or give a shorter file as --met"):
        exported(result, tmp_path, met, rain=rain)


DAY = records(hours("2023-03-01", 24))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["23  3  1  1    10.0 1   240.0     2.60     5.00    99.00    99.00"], "PROFFILE"),
        (DAY, "does not begin with the header"),
        ([HEADER], "holds no hour"),
        ([HEADER, *DAY, DAY[-1][:60]], "line 26: this is no hour"),
        ([HEADER, *DAY, HEADER, *DAY], "line 27: 2023-03-01 hour 1 follows 2023-03-01 hour 24"),
        ([HEADER, DAY[0], DAY[0]], "line 3: 2023-03-01 hour 1 follows 2023-03-01 hour 1"),
        ([HEADER, f"23 3 1 60 0{WEATHER}"], "line 2: there is no year 23, month 3, day 1, hour 0"),
        ([HEADER, f"23 2 29 60 1{WEATHER}"], "there is no year 23, month 2, day 29"),
        ([HEADER, DAY[0], f"43 3 1 60 1{WEATHER}"], "over 100,000 hours"),
    ],
)
def test_refusals(result, tmp_path, lines, message):
    met = saved(tmp_path, *lines)
    with pytest.raises(InputError, match=message):
        exported(result, tmp_path, met)
    assert list(tmp_path.iterdir()) == [met]


def test_the_met_file_is_never_replaced(result, tmp_path):
    met = saved(tmp_path, HEADER, *DAY)
    with pytest.raises(InputError, match="would replace the input"):
        export(result, "aermod", met, met=met, timezone="UTC", overwrite=True)
