import numpy as np
import pandas as pd
import pytest

from roadwear.dust.weather.reading import read_weather


@pytest.fixture(scope="session")
def station():
    """Return a maker of plausible weather: sun at noon, and a shower every 50 hours."""

    def make(hours=240, start="2023-01-01", **fields):
        hour = np.arange(hours)
        frame = pd.DataFrame(
            {
                "time": pd.date_range(start, periods=hours, freq="h").strftime("%Y-%m-%dT%H:%M"),
                "temperature_c": 5.0 + hour % 10,
                "rh_percent": 60.0 + hour % 30,
                "wind_ms": 2.0 + hour % 3,
                "rain_mm": np.select([hour % 50 == each for each in (7, 8, 9)], [0.4, 2.0, 0.6]),
                "radiation_wm2": np.maximum(0, 650 - 100 * abs(hour % 24 - 11.5)),
            }
        )
        dropped = [name for name, value in fields.items() if value is None]
        return frame.assign(**fields).drop(columns=dropped)

    return make


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Return a reader of a frame or a text, by way of a file."""
    path = tmp_path_factory.mktemp("weather") / "weather.csv"

    def by_file(content, columns=None, zone="UTC", own_zone=None, **span):
        text = content if isinstance(content, str) else content.to_csv(index=False)
        path.write_text(text, "utf-8")
        return read_weather(path, columns or {}, zone, own_zone, **span)

    return by_file
