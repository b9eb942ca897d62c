"""The column `time_period`, by which a model says what hours its volumes are for."""

import re

import pyarrow.compute as pc

from roadwear.gis.source import Source
from roadwear.names import plain
from roadwear.network.mappings import column_named
from roadwear.network.models.implied import FLOWS, doubted
from roadwear.network.models.intervals import (
    DAY_S,
    FACTOR_REMEDY,
    HOUR_S,
    Span,
    with_coverage,
)
from roadwear.network.summing import SEPARATOR, TIME_PERIOD
from roadwear.network.text_numbers import cells_of
from roadwear.settings.network import NetworkSettings
from roadwear.tables.numbers import to_text
from roadwear.text import listing

_CLOCK = r"([01]?\d|2[0-4]):?([0-5]\d)(?::00)?"
_SPAN = re.compile(rf"{_CLOCK}\s*[_-]\s*{_CLOCK}")
_WHOLE_DAY = re.compile("daily|(all|whole)_?day|24_?h(ours?|rs?)?")
# A volume as the model has it: neither a daily figure beside it, nor one with a multiplier.
_RAW_VOLUME = re.compile("(?i)[^:]*(vol|flow)[^:]*(:weekday)?")


def span_of(text: str) -> Span | None:
    """Return the seconds at which a period starts and ends, unless it has only a name.

    >>> span_of("0700_0800"), span_of("22:00-06:00"), span_of("AM")
    ((25200, 28800), (79200, 108000), None)
    """
    if _WHOLE_DAY.fullmatch(plain(text)):
        return 0, DAY_S
    if not (found := _SPAN.fullmatch(text.strip())):
        return None
    begin, end = (int(found[hour]) * HOUR_S + int(found[hour + 1]) * 60 for hour in (1, 3))
    return begin, end + DAY_S * (end <= begin)


def with_time_periods(source: Source, choices: NetworkSettings) -> Source:
    """Keep volumes for a part of a day from passing for a day's."""
    column = column_named(TIME_PERIOD, source.schema.names)
    flows = (spec for field, spec in choices.columns.items() if plain(field).startswith(FLOWS))
    if column is None or not any(map(_RAW_VOLUME.fullmatch, flows)):
        return source
    cells = (pc.unique(to_text(each)).to_pylist() for each in cells_of(source, column))
    texts = {text for each in cells for cell in each if cell for text in cell.split(SEPARATOR)}
    spans = [span for span in map(span_of, texts) if span]
    label = f"The {column} of {source.label}"
    if spans and len(spans) == len(texts):
        return with_coverage(source, label, dict.fromkeys(spans, 1.0), choices)
    if choices.flow_factor is not None:
        return source
    stated = listing(sorted(texts), 8) or "blank"
    return doubted(source, f"{label} is {stated}, which may not be a whole day. {FACTOR_REMEDY}")
