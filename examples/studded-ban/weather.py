"""A synthetic year of weather for a Nordic town: a wet, frosty winter and a dry spring."""

import numpy as np
import pandas as pd


def synthetic_weather(year: int = 2023) -> pd.DataFrame:
    """Return a row for each hour, the same on every call."""
    time = pd.date_range(str(year), str(year + 1), freq="h", inclusive="left")
    random = np.random.default_rng(1)
    summer = -np.cos(2 * np.pi * (time.dayofyear.to_numpy() - 25) / 365)
    spring = np.exp(-(((time.dayofyear.to_numpy() - 100) / 35) ** 2))
    afternoon = np.cos(2 * np.pi * (time.hour.to_numpy() - 14) / 24)

    def spells(hours: int) -> np.ndarray:
        """Return noise that changes over about so many hours."""
        knots = np.arange(0, len(time) + hours, hours)
        return np.interp(np.arange(len(time)), knots, random.normal(size=len(knots)))

    low_pressure = spells(30) - 0.9 * spring
    cloud = np.clip(0.6 + 0.4 * low_pressure, 0, 1)
    swing = (1 - 0.7 * cloud) * (0.6 + 0.4 * summer + 0.4 * spring) * afternoon
    return pd.DataFrame(
        {
            "time": time,
            "temperature_c": 6.5 + 10 * summer + 3 * spells(72) + 5 * swing,
            "rh_percent": np.clip(79 - 9 * summer + 11 * low_pressure - 22 * swing, 25, 100),
            "wind_ms": 3.5 * np.exp(0.35 * spells(12)),
            "rain_mm": 0.55 * np.maximum(low_pressure + 0.5 * spells(3) - 0.6, 0) ** 0.8,
            "cloud": cloud,
        }
    ).round(dict.fromkeys(["temperature_c", "rh_percent", "wind_ms", "rain_mm", "cloud"], 2))
