"""One batch of a network whose traffic has gaps: its fields, its tags and its faults."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from roadwear.arrays import Bools, Floats
from roadwear.geometry.lengths import link_lengths_m, locate
from roadwear.geometry.lines import decode
from roadwear.gis.source import GEOMETRY
from roadwear.names import plain
from roadwear.network.checking import flow_factor, read_ids
from roadwear.network.fields import FIELDS, LABEL_FIELDS, NUMERIC_FIELDS, TEXT_FIELDS
from roadwear.network.findings import Findings, Rejection, Remark
from roadwear.network.geometry import Reach, reach_of, read_geometry, rough_lengths_m
from roadwear.network.keeping import kept_cells
from roadwear.network.reading import Batch, Network
from roadwear.network.remarks import remark_on_marks
from roadwear.network.speeds import measured_speeds
from roadwear.network.values import FieldReader
from roadwear.prepare import tags
from roadwear.prepare.columns import distinct_rows, text_of
from roadwear.prepare.flows import TRAFFIC_FIELDS, keep_faults, read_flows, remarked_rows
from roadwear.prepare.osm.source import IS_DELETED, LACKS_NODES

_ALWAYS = (*LABEL_FIELDS, "limit_kmh", "width_m")
_READ_APART = ("speed_kmh", "travel_time", "lanes")


class ReadRows(NamedTuple):
    """All rows of a batch, each with the `reason` why it is left out, if it is."""

    rows: pa.RecordBatch
    unchanged: pa.RecordBatch  # the columns of `--keep` and the geometry
    is_link: Bools  # also true of a bus-only way that `waits` for a count
    is_drawn: Bools  # it has a sound line, which a count point could stand on
    reach: Reach
    rejections: list[Rejection]
    remarks: Counter[Remark]


@dataclass(frozen=True)
class RowReader:
    """Reads the batches of one network."""

    network: Network
    tag_columns: list[dict[str, str]]  # of each source, by the tag's key
    bare_unit: float  # the km/h of a maxspeed of 1
    is_osm: bool
    has_counts: bool

    def columns_of(self, source: int) -> list[str]:
        """Return the columns to read from one source."""
        names = [*self.network.columns_of(source), *self.tag_columns[source].values()]
        return list(dict.fromkeys(names + [IS_DELETED, LACKS_NODES] * self.is_osm))

    def read(self, batch: Batch) -> ReadRows:
        """Check a batch."""
        network, rows, findings = self.network, batch.rows, Findings()
        source = network.sources[batch.source]
        reader = FieldReader(rows, network.field_maps[batch.source], findings)
        row_numbers = batch.first_row + np.arange(len(rows))
        ids = read_ids(network, reader, row_numbers)
        remark_on_marks(source, rows, findings)
        track, wkb = read_geometry(rows[GEOMETRY], network.crs, findings)
        columns = self.tag_columns[batch.source]
        # Among tags a blank tunnel is none, unless the user's options speak of that field.
        choices = network.choices
        is_chosen = "tunnel" in map(plain, [*choices.columns, *choices.defaults, *choices.blanks])
        by_tags = ("tunnel",) * ("highway" in columns and not is_chosen)
        links = _fields(reader, rough_lengths_m(track) / 1000, by_tags)
        if (factor := flow_factor(network, row_numbers, findings)) is not None:
            links["aadt"] *= factor
        links = self._with_tags(links, rows, columns)
        if by_tags and "tunnel" in links:
            is_odd = links["tunnel"].isna().to_numpy()
            findings.remark(is_odd, "default", "tunnel is not understood, and is left blank")
        is_link, is_drawn = self._settle_reasons(links, rows, findings)

        links["used_km"], reach = 0.0, Reach()
        if is_link.any():  # only sound geometry can be measured
            track = locate(decode(wkb.filter(is_link))[0], network.crs)
            links.loc[is_link, "used_km"] = link_lengths_m(track) / 1000
            if "length_km" in links:
                links["used_km"] = links["length_km"].fillna(links["used_km"])
            reach = reach_of(track, links["used_km"].to_numpy()[is_link] * 1000)
        file = source.label.encode(errors="backslashreplace").decode()
        cells = {name: _as_arrow(values) for name, values in links.items()}
        cells |= {"link_id": ids, GEOMETRY: wkb, "row": network.rows_in_file(batch)}
        cells["file"] = pa.repeat(file, len(rows))
        unchanged = pa.record_batch(kept_cells(network.kept, batch.source, rows) | {GEOMETRY: wkb})
        faults = findings.rejections(source.label, rows, network.rows_in_file(batch), ids)
        remarks = remarked_rows(findings, is_link)
        return ReadRows(
            pa.record_batch(cells), unchanged, is_link, is_drawn, reach, faults, remarks
        )

    def _with_tags(
        self, links: pd.DataFrame, rows: pa.RecordBatch, columns: dict[str, str]
    ) -> pd.DataFrame:
        """Add what the tags say. Few ways differ in them, so each set of tags is read once."""
        first, same_as = distinct_rows([rows[name] for name in columns.values()], len(rows))
        given = {key: text_of(rows[name].take(first)) for key, name in columns.items()}
        if (packed := given.pop(tags.PACKED_TAGS, None)) is not None:
            given = {key: tags.unpacked(packed, key) for key in (*tags.TAGS, "ref")} | given
        said = pd.DataFrame(dict.fromkeys((*tags.TAGS, "ref"), "") | given, range(len(first)))
        facts = tags.facts(said, self.bare_unit).take(same_as).reset_index(drop=True)
        facts["direction_told"] &= "oneway" in given
        if "highway" not in columns:
            facts["reason"] = ""
        if not {"highway", "tunnel"} <= given.keys() or "tunnel" in links:
            del facts["tunnel"]
        for name in ("ref", "road_class"):
            facts[name] = links[name].mask(links[name] == "", facts[name])
        for name in ("limit_kmh", "width_m"):
            facts[name] = links[name].fillna(facts[name])
        return links.assign(**facts, kind=tags.plain_classes(facts["road_class"]))

    def _settle_reasons(
        self, links: pd.DataFrame, rows: pa.RecordBatch, findings: Findings
    ) -> tuple[Bools, Bools]:
        """Complete the `reason` of each row. Mark the links, and the rows with a sound line."""
        # A row that brings its own traffic is driven on, whatever its tags say.
        reason = links["reason"].mask(links["aadt"] > 0, "")
        flaws = [bad for fault, bad in findings.faults.items() if fault.field == "geometry"]
        links["lacks_nodes"] = rows[LACKS_NODES].to_numpy(False) if self.is_osm else False
        if self.is_osm:
            is_lost = rows[GEOMETRY].is_null().to_numpy(False) & (reason == "")
            flaws.append(rows[IS_DELETED].to_numpy(False))
            reason = reason.mask(is_lost, "its nodes are not in the file")
            reason = reason.mask(flaws[-1], "marked as deleted")
        is_sound = ~np.logical_or.reduce([np.zeros(len(rows), bool), *findings.faults.values()])
        is_drawn = ~np.logical_or.reduce([np.zeros(len(rows), bool), *flaws])
        is_wanted = (reason == "").to_numpy(bool)
        keep_faults(findings, is_wanted)
        for fault, bad in findings.faults.items():
            reason = reason.mask(bad, f"{fault.field} {fault.reason}")
        waits = links["is_bus_only"].to_numpy() & ~is_wanted & is_sound & is_drawn & self.has_counts
        links["reason"], links["waits"], links["is_invalid"] = reason, waits, is_wanted & ~is_sound
        links["kind"] = links["kind"].mask(waits, "road")  # for a speed, if it has no limit
        return (is_wanted & is_sound) | waits, is_drawn


def _fields(reader: FieldReader, drawn_km: Floats, by_tags: tuple[str, ...]) -> pd.DataFrame:
    links = read_flows(reader)
    for field in FIELDS:
        if field in reader.field_map.fields or field in _ALWAYS:
            if field in TEXT_FIELDS:
                links[field] = text_of(reader.text(field))
            elif field in NUMERIC_FIELDS and field not in (*TRAFFIC_FIELDS, *_READ_APART, *by_tags):
                links[field] = reader.filled(field, reader.given(field))
    stated_km = np.asarray(links.get("length_km", np.nan))
    links["speed_kmh"] = measured_speeds(reader, np.where(np.isnan(stated_km), drawn_km, stated_km))
    links["width_m"] = links["width_m"].where(links["width_m"] > 0)
    return links


def _as_arrow(values: pd.Series) -> pa.Array:
    if values.dtype.kind in "bif":
        return pa.array(values.to_numpy())
    return pa.table({"text": values})["text"].combine_chunks().cast(pa.string())
