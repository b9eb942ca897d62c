"""GMNS results with several rows for a link, by period or direction, as one row for each."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from roadwear.arrays import Floats, ratio
from roadwear.errors import layer_chosen_by
from roadwear.files.paths import InMemory, files_among
from roadwear.gis.source import Source
from roadwear.names import plain
from roadwear.network.fields import FLOW_FIELDS
from roadwear.network.identifiers import repeated_rows
from roadwear.network.mappings import possible_names
from roadwear.network.models.gmns_units import SPEED_COLUMNS
from roadwear.network.models.implied import FLOWS, SPEEDS, noted
from roadwear.network.models.intervals import WHOLE_DAY, Tally, check_spans, periods_of
from roadwear.network.models.time_periods import span_of
from roadwear.network.summing import SEPARATOR, TIME_PERIOD
from roadwear.network.tabular import link_request
from roadwear.settings.network import NetworkSettings
from roadwear.tables.reading import Table

_ROW_KEY = ("link_id", "from_node_id", TIME_PERIOD)
_VOLUME = re.compile(r"(\w+_)?vol(ume)?(_\w+)?")


@dataclass(frozen=True, eq=False)
class _Summed(InMemory):
    """A table that goes by the name of the file which it was made of."""

    @property
    def name(self) -> str:
        return self.option


def ready_to_join(source: Source, choices: NetworkSettings) -> tuple[Source, NetworkSettings]:
    """Return the links, and choices whose table has one row a link, in periods if it can."""
    path = choices.join
    assert path is not None
    with layer_chosen_by("--join-sheet"):
        table = link_request("table to join", choices.join_sheet, choices).table(path)
    if "link_id" not in table or "volume" not in table or choices.join_on:
        return source, choices
    links = table.cells[table.header("link_id")]
    filtered = (re.split("[!<>=]", each)[0] for each in choices.where)
    is_chosen = choices.join_sum or choices.latest or any(name in table for name in filtered)
    # Sums made here would take in the codes of --blank and lose the user's own columns, which
    # --join-sum does not.
    own = [*choices.keep, *(name for spec in choices.add.values() for name in possible_names(spec))]
    needs_all = choices.blanks or any(name in table for name in own)
    if is_chosen or needs_all or not len(repeated_rows([links], pa.string())):
        return _without_repeats(source, table), choices

    cells, periods = _by_link(table, choices)
    summed = _Summed(pa.table(cells).to_pandas(), str(path))
    source = replace(source, files=(*source.files, *files_among(path)))
    source = noted(
        source, f"Of {path}, only volumes and speeds are read, summed over the rows of each link."
    )
    return source, choices.changed(join=summed, join_sheet=None, periods=periods)


def _without_repeats(source: Source, table: Table) -> Source:
    """Results repeat what the links say of themselves, which is no clash to warn of."""
    rivals = ("link_id", "volume", "speed", *FLOWS, *SPEEDS)
    kept = (f for f in source.schema if f.name not in table or plain(f.name).startswith(rivals))
    return replace(source, schema=pa.schema(kept))


def _by_link(
    table: Table, choices: NetworkSettings
) -> tuple[dict[str, pa.Array | Floats], dict[str, tuple[int, int]]]:
    """Return each volume and the mean speed, for the whole day and for each period."""
    _refuse_repeats(table)
    links = table.cells[table.header("link_id")].dictionary_encode()
    times = np.array(table.text(TIME_PERIOD) if TIME_PERIOD in table else [""] * len(table))
    spans = {str(text): span_of(text) for text in np.unique(times)}
    known = [span for span in spans.values() if span]
    check_spans(str(table.path), known)
    is_daily = any(plain(field) in FLOW_FIELDS for field in choices.columns)
    has_periods = len(known) == len(spans) and not is_daily
    periods = periods_of(str(table.path), known, choices.periods) if has_periods else {}

    speed_name = next((name for name in SPEED_COLUMNS if name in table), "")
    speed = table.numbers(speed_name, {}) if speed_name else np.full(len(table), np.nan)
    cells = {"link_id": links.dictionary}
    if TIME_PERIOD in table:
        cells[TIME_PERIOD] = pa.repeat(SEPARATOR.join(spans), len(links.dictionary))
    for name in filter(_VOLUME.fullmatch, map(plain, table.cells)):
        volume, tally = table.numbers(name, {}), Tally(len(links.dictionary))
        if name == "volume":  # a sum would hide these
            table.refuse(~(volume >= 0), name, "is blank or negative", "Correct the values.")
        for text, span in spans.items():
            rows = np.flatnonzero(times == text)
            time = ratio(volume[rows], speed[rows])
            link = links.indices.to_numpy()[rows]
            tally.add(span or (0, 0), link, volume[rows], speed[rows], time)
        for period, hours in (WHOLE_DAY | periods).items():
            suffix = f"_{period}" if period else ""
            cells[name + suffix], time, speed_by_time = tally.within(hours)
            if name == "volume" and speed_name:
                cells[speed_name + suffix] = ratio(speed_by_time, time)
    return cells, periods or dict(choices.periods)


def _refuse_repeats(table: Table) -> None:
    columns = [table.header(name) for name in _ROW_KEY if name in table]
    keys = pc.binary_join_element_wise(*(table.cells[name] for name in columns), "\0")
    table.refuse(
        np.isin(np.arange(len(table)), repeated_rows([keys], pa.string())),
        "link_id",
        "repeats an earlier row's, with no other period or direction,",
        "Choose the rows with --where, or add them up with --join-sum.",
    )
