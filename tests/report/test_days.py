"""The report of a result with weather shows the year day by day."""

import io
import re
from urllib.request import urlopen

import numpy as np
import pandas as pd
import pytest
from dusty import hourly, run
from numpy.testing import assert_allclose
from support import streets


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    options = {"timezone": "UTC+03:00", "weather_timezone": "UTC", "report": True}
    folder = tmp_path_factory.mktemp("days") / "result"
    return run(streets(2, studded_share=0.3), output=folder, **options)


def local_days(result, path, name):
    rows = hourly(result, path, pollutants=name)
    day = (rows.time_utc + pd.Timedelta(hours=3)).dt.date
    return (rows[name] * rows.length_km / 1000).groupby(day).sum()


def test_the_chart_and_its_words_follow_the_choice(result, visit, tmp_path):
    page = visit(result.folder)
    for source, name in {"All sources": "PM10", "Brakes": "PM10_brake"}.items():
        page.choose("#source", source)
        days = local_days(result, tmp_path, name)
        top = days.idxmax()
        assert f"is {top.day} March 2023, with {days.max():.3g} kg" in page.texts("#days p")[0]
        outline = page.find("#days .bars i").get_attribute("style")
        heights = 100 - np.array(re.findall(r" ([\d.]+)%[,)]", outline)[1:-1:2], float)
        scale = float(page.texts("#days .bars span")[-1])
        assert_allclose(heights / 100 * scale, days, atol=1e-4 * scale)


def test_the_days_can_be_saved_and_the_limits_stand_at_the_top(result, visit, tmp_path):
    page = visit(result.folder)
    with urlopen(page.find("#days a").get_attribute("href")) as data:
        table = pd.read_csv(io.BytesIO(data.read()))
    assert table.hours.tolist() == [21, *[24] * 9, 3]
    assert_allclose(table["PM10_studs [kg]"], local_days(result, tmp_path, "PM10_studs"), rtol=1e-5)
    doubts = " ".join(page.texts(".doubts"))
    assert all(each in doubts for each in ("Salt is assumed", "Washing", "2 lanes", "than a year"))


def test_a_result_without_weather_has_no_days(town):
    assert 'id="days"' not in (town.folder / "report.html").read_text()
