"""What rain does to resuspension and to direct wear."""

from collections.abc import Mapping

import numpy as np

from roadwear.equations import rain_correction
from roadwear.temporal.hourly import Hourly


def rain_factors(rain_mm: Hourly, wet_multipliers: Mapping[str, float]) -> dict[str, Hourly]:
    """Return the hourly multiplier of each source that rain changes."""
    left = np.asarray(rain_correction(rain_mm.values))
    factors = {source: np.where(left == 0, wet, 1.0) for source, wet in wet_multipliers.items()}
    return {
        source: Hourly(rain_mm.first_quarter, values)
        for source, values in (factors | {"resuspension": left}).items()
    }
