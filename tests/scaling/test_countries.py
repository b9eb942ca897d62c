"""Reported totals of several countries, for a network that crosses their border."""

import pandas as pd
import pytest
from support import streets, total

import roadwear as rw


def test_countries_are_added_up_with_a_warning_unless_one_is_chosen():
    plain = rw.run(streets(2))
    parts = {"DE": 0.5, "FR": 0.75}
    reported = pd.concat(
        plain.totals.assign(country=code, value=plain.totals.value * share)
        for code, share in parts.items()
    )
    with pytest.warns(rw.RoadwearWarning, match="totals of DE, FR in .* are added up"):
        both = rw.run(streets(2), scale_to=reported)
    one = rw.run(streets(2), scale_to=reported, country="fr")
    ratios = [total(each, "PM10") / total(plain, "PM10") for each in (both, one)]
    assert ratios == pytest.approx([1.25, 0.75])
