"""The check that turns a batch of rows into links."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from roadwear.arrays import Floats, Ints
from roadwear.emissions.assumptions import traffic_faults, traffic_remarks
from roadwear.emissions.link_fields import NUMERIC_LABELS
from roadwear.emissions.model import Model
from roadwear.emissions.shares import class_shares
from roadwear.geometry.lengths import link_lengths_m
from roadwear.gis.source import GEOMETRY
from roadwear.network.fields import LABEL_FIELDS, ORIGIN_FIELDS
from roadwear.network.findings import Findings, Rejection
from roadwear.network.fleet_classes import fleet_conditions
from roadwear.network.geometry import read_geometry, remark_on_geometry, rough_lengths_m
from roadwear.network.identifiers import as_ids
from roadwear.network.keeping import kept_cells
from roadwear.network.links import Links
from roadwear.network.own_rates import read_own_rates
from roadwear.network.reading import Batch, Network
from roadwear.network.remarks import remark_on_marks, remark_on_origins, repeat_checks
from roadwear.network.traffic import read_traffic
from roadwear.network.values import FieldReader
from roadwear.tables.arrow import to_arrow

JUNCTION_KM = 0.1  # a stated length may differ by this, as it ends elsewhere in a junction


class Checked(NamedTuple):
    """The usable links of a batch, if it has any, with the remarks on them and the rest."""

    links: Links | None
    findings: Findings
    rejections: list[Rejection]


def check_batch(network: Network, batch: Batch, model: Model, days: int = 365) -> Checked:
    """Check every field of a batch, and leave out the rows that fail."""
    row_numbers = batch.first_row + np.arange(len(batch.rows))
    read = partial(_read_links, network, batch.source, model, days)
    links, findings, ids = read(batch.rows, row_numbers)
    if links is not None:
        return Checked(links, findings, [])
    label = network.sources[batch.source].label
    rejections = findings.rejections(label, batch.rows, network.rows_in_file(batch), ids)
    good = np.flatnonzero(~np.logical_or.reduce(list(findings.faults.values())))
    if len(good) == 0:
        return Checked(None, Findings(), rejections)
    rows = batch.rows.take(good)
    links, findings, _ = read(rows, row_numbers[good])
    assert links is not None, "each fault depends on its own row alone"
    return Checked(links, findings, rejections)


def _read_links(
    network: Network,
    source: int,
    model: Model,
    days: int,
    rows: pa.RecordBatch,
    row_numbers: Ints,
) -> tuple[Links | None, Findings, pa.Array]:
    """Return links only if no row is at fault; in any case the findings and the ids."""
    findings = Findings()
    reader = FieldReader(rows, network.field_maps[source], findings)
    repeat_checks(reader, network.choices.checks, network.is_halved(row_numbers))
    remark_on_marks(network.sources[source], rows, findings)
    labels = {"link_id": read_ids(network, reader, row_numbers)}
    labels |= {field: reader.text(field) for field in LABEL_FIELDS if field in network.fields}
    for field in (field for field in ORIGIN_FIELDS if field in labels):
        remark_on_origins(field, labels[field], findings)
    for field in (field for field in NUMERIC_LABELS if field in network.fields):
        labels[field] = to_arrow(reader.filled(field, reader.given(field)))
    labels |= kept_cells(network.kept, source, rows)
    track, wkb = read_geometry(rows[GEOMETRY], network.crs, findings)
    drawn_m = rough_lengths_m(track) if findings.faults else link_lengths_m(track)
    length_km = _stated_or_drawn(reader, drawn_m / 1000)
    of_fleet = fleet_conditions(model.fleet, labels.get("road_class"), findings)
    traffic = read_traffic(
        reader,
        class_shares(model.fleet, of_fleet),
        network.choices.hdv_speed_cap_kmh,
        length_km,
        labels.get("road_class"),
        flow_factor(network, row_numbers, findings),
    )
    traffic = replace(traffic, conditions=traffic.conditions | of_fleet)
    if network.own:
        rates = read_own_rates(reader, network.own, length_km, traffic.aadt, days)
        traffic = replace(traffic, own=rates)
    for bad, field, reason, remedy in traffic_faults(model, traffic):
        reader.reject(bad, field, reason, remedy)
    for marked, kind, text in traffic_remarks(model, traffic):
        findings.remark(marked, kind, text)
    if findings.faults:
        return None, findings, labels["link_id"]
    remark_on_geometry(track, drawn_m, findings)
    return Links(labels, wkb, track, drawn_m, length_km, traffic), findings, labels["link_id"]


def flow_factor(network: Network, row_numbers: Ints, findings: Findings) -> Floats | None:
    """Return what the options multiply each row's flows by, if anything."""
    if network.choices.flow_factor is None and network.halved is None:
        return None
    factor = np.full(len(row_numbers), network.choices.flow_factor or 1.0)
    findings.remark(factor != 1, "default", f"Every flow is multiplied by {factor[0]:g}")
    if (halved := network.is_halved(row_numbers)) is not None:
        text = "One of two carriageways, which bears half of the flow that it states"
        findings.remark(halved, "default", text)
        factor[halved] /= 2
    return factor


def read_ids(network: Network, reader: FieldReader, row_numbers: Ints) -> pa.Array:
    """Return a batch's ids, or else its row numbers, and reject blank and repeated ones."""
    if "link_id" not in network.fields:
        return to_arrow(row_numbers if network.numbers is None else network.numbers[row_numbers])
    ids = as_ids(reader.batch[reader.field_map.columns["link_id"].name], network.id_type)
    remedy = "Give each link its own id, or rename the column to number the rows instead."
    surveys = "If they are surveys of one link, add --latest DATE and --per ID."
    if ids.null_count:
        reader.reject(ids.is_null().to_numpy(False), "link_id", "is blank", remedy)
    if len(network.repeated):
        start, stop = np.searchsorted(network.repeated, [row_numbers[0], row_numbers[-1] + 1])
        is_repeat = np.isin(row_numbers, network.repeated[start:stop])
        reader.reject(is_repeat, "link_id", "repeats an earlier row's", f"{remedy} {surveys}")
    return ids


def _stated_or_drawn(reader: FieldReader, drawn_km: Floats) -> Floats:
    if "length_km" not in reader.field_map.fields:
        return drawn_km
    stated_km, findings = reader.filled("length_km", reader.given("length_km")), reader.findings
    blank = np.isnan(stated_km)
    findings.remark(blank, "default", "length_km is blank, so the drawn length is used")
    far = (stated_km > 2 * drawn_km) | (stated_km < drawn_km / 2)
    far &= np.abs(stated_km - drawn_km) > JUNCTION_KM
    findings.remark(far, "warning", "length_km is under half or over twice the drawn length")
    return np.where(blank, drawn_km, stated_km)
