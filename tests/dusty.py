"""Weather for the tests of road dust, and the model's equations written out for one link."""

import math

import numpy as np
import pandas as pd

import roadwear as rw

START = "2023-03-01"


def weather(hours=240, start=START, *, is_dry=False):
    """Return spells of sleet and sun, or else a desert's weather."""
    time = pd.date_range(start, periods=hours, freq="h")
    is_wet = (np.arange(hours) % 97 < 30) & (not is_dry)
    return pd.DataFrame(
        {
            "time": time,
            "temperature_c": 25.0 if is_dry else 2 + 6 * np.sin(np.arange(hours) / 29),
            "rh_percent": np.where(is_wet, 96, 20 if is_dry else 55),
            "wind_ms": 4.0,
            "rain_mm": np.where(is_wet, 0.3, 0),
            "cloud": np.where(is_wet, 1, 0.2),
        }
    )


def run(network, **options):
    """Run with ten days of weather, unless the options say otherwise."""
    usual = {"weather": weather(), "timezone": "UTC", "grid": "eea:1000", "report": False}
    return rw.run(network, **usual | options)


def hourly(result, path, **options):
    """Return the rows of `export links` in g/km/h, by default for all of the weather's hours."""
    options = {"start": result.record["dust"]["start"], "overwrite": True} | options
    result.export("links", path / "hours.parquet", unit="g/km/h", **options)
    return pd.read_parquet(path / "hours.parquet")


def by_hand(road, light, heavy, studded, speed, *, lanes=2, pavement=1, heavy_speed=None):
    """Return g/km/h of PM10 by source, for hourly flows. `road` is the result's dust.parquet."""
    heavy_speed = speed if heavy_speed is None else heavy_speed
    light, heavy, studded, speed, heavy_speed, _ = np.broadcast_arrays(
        light, heavy, studded, speed, heavy_speed, road.dryness
    )

    def tyre_correction(kmh):
        return np.select([kmh < 40, kmh <= 90], [1.39, 1.78 - 0.00974 * kmh], 0.902)

    tyre = 0.0107 * light * tyre_correction(speed) + 0.04494 * heavy * tyre_correction(heavy_speed)
    wear = {
        "tyre": 0.6 * tyre,
        "road": 0.5 * (0.015 * (light - studded) + 0.076 * heavy),
        "studs": studded * 2.88 * pavement * np.maximum(speed, 30) / 70 * 0.28,
        "resuspension": np.zeros(len(road)),
    }
    both = (light, speed), (heavy, heavy_speed)
    lift = sum(
        n * a * np.maximum(v, 20) / 50 for (n, v), a in zip(both, (3e-6, 1.2e-4), strict=True)
    )
    spray = sum(
        n * y * (np.maximum(v - 10, 0) / 70) ** 3
        for (n, v), y in zip(both, (2e-5, 1.2e-4), strict=True)
    )
    f, x, d = (road[name].to_numpy() for name in ("dryness", "spray_share", "drained_share"))
    rates = lift / lanes * f + 0.1 * spray / lanes * x + 0.005 * d + 1e-20
    sand = road.sand_g_m2.to_numpy() * 3500 * lanes * 0.004

    def follow(worn, deposit, load):
        emitted = []
        for hour, rate in enumerate(rates):
            direct = 0.75 * f[hour] * worn[hour]
            added, k = worn[hour] - direct + deposit[hour], -math.expm1(-rate)
            gone = load * k + added * (1 - k / rate)
            load += added - gone
            emitted.append(direct + gone * lift[hour] / lanes * f[hour] / rate)
        return emitted, load

    found = {}
    for source, worn in wear.items():
        deposit = sand * (source == "resuspension")
        first = follow(worn, deposit, 0)[1] / -math.expm1(-rates.sum())
        found[f"PM10_{source}"] = follow(worn, deposit, first)[0]
    return pd.DataFrame(found)
