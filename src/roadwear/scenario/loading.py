"""A scenario file, checked against the model and the network before any work is done."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from roadwear.emissions.assumptions import check_fields
from roadwear.emissions.model import Model
from roadwear.errors import InputError, layer_chosen_by, unknown
from roadwear.files.paths import StrPath, user_path
from roadwear.geometry.zones import Zones
from roadwear.gis.polygons import read_polygons
from roadwear.names import CLASSES, HEAVY, VEHICLE_GROUPS, plain
from roadwear.network.identifiers import as_ids
from roadwear.network.reading import Network
from roadwear.network.text_numbers import cells_of
from roadwear.scenario.editing import Measure, Scenario, comparable
from roadwear.scenario.measures import Action, BatteryShare, FlowChange, Reduction
from roadwear.tables.arrow import to_arrow
from roadwear.tables.toml import read_toml
from roadwear.text import counted, listing

KEYS_OF_KIND = {
    "traffic_growth": ("percent", "vehicles"),
    "bev_share": ("share",),
    "heavy_ban": ("vehicles",),
    "heavy_cut": ("percent", "vehicles"),
    "reduction": ("source", "percent", "vehicles", "share"),
}
LIMITS = ("zone", "zone_layer", "road_class", "link_id")
MOST_MEASURES = 200
_CLASS_GROUPS = VEHICLE_GROUPS | {name: (name,) for name in CLASSES}


@dataclass(frozen=True)
class _Entry:
    """One [[measure]] table, and its place for messages."""

    keys: Mapping[str, Any]
    where: str

    def required(self, key: str) -> Any:
        if key not in self.keys:
            raise InputError(f"{self.where}: {key} is missing. Add it.")
        return self.keys[key]

    def text(self, key: str) -> str:
        if not isinstance(value := self.required(key), str) or not value.strip():
            raise InputError(f'{self.where}: {key} is {value!r}. Write one name in "quotes".')
        return value.strip()

    def number(self, key: str, lowest: float, highest: float) -> float:
        if type(value := self.required(key)) not in (int, float) or not lowest <= value <= highest:
            quotes = ", without quotes" if isinstance(value, str) else ""
            raise InputError(
                f"{self.where}: {key} is {value!r}. "
                f"Write a number from {lowest:g} to {highest:g}{quotes}."
            )
        return float(value)

    def words(self, key: str) -> list[str]:
        values = value if isinstance(value := self.required(key), list) else [value]
        if not values or any(type(each) not in (int, str) for each in values):
            raise InputError(
                f"{self.where}: {key} is {value!r}. List one or more names or whole numbers."
            )
        return [str(each).strip() for each in values]

    def vehicles(
        self, groups: Mapping[str, Sequence[str]], default: Iterable[str]
    ) -> tuple[str, ...]:
        if "vehicles" not in self.keys:
            return tuple(default)
        for word in self.words("vehicles"):
            if plain(word) not in groups:
                raise unknown("vehicle", word, groups, self.where)
        found = (each for word in self.words("vehicles") for each in groups[plain(word)])
        return tuple(dict.fromkeys(found))

    def who(self, default: str) -> str:
        return listing(self.words("vehicles")) if "vehicles" in self.keys else default


def load_scenario(path: StrPath, model: Model, network: Network) -> Scenario:
    """Read a scenario file and the zones that it names."""
    path = Path(path)
    name, entries = _read_entries(path)
    files, warnings = [path], [] if entries else [f"{path} has no [[measure]], so nothing changes."]
    zones: dict[tuple[str, str | None], Zones] = {}
    present: dict[str, pa.Array] = {}
    measures = []
    for entry in entries:
        action, text = _read_action(entry, model)
        text = f"{entry.text('name')}: {text}" if "name" in entry.keys else text
        if 0 < abs(percent := entry.keys.get("percent", 0)) < 1:
            warnings.append(f"{entry.where}: percent is read as {percent:g} %, not as a fraction.")
        zone = None
        if "zone" in entry.keys or "zone_layer" in entry.keys:
            file = entry.text("zone")
            layer = entry.text("zone_layer") if "zone_layer" in entry.keys else None
            if (file, layer) not in zones:
                with layer_chosen_by(f'zone_layer = "NAME" in {entry.where}'):
                    frame = read_polygons(path.parent / user_path(file), "zone", layer)
                zones[file, layer] = Zones.from_frame(frame)
                files += [each for each in frame.attrs["files"] if each not in files]
            zone, text = zones[file, layer], f"{text}, inside {layer or Path(file).name}"
        labels = {}
        for field in (field for field in ("road_class", "link_id") if field in entry.keys):
            if field not in present:
                present[field] = _labels_of(network, field, entry.where)
            labels[field] = _listed(entry, field, present[field])
            text += f", where {field} is {listing(entry.words(field), 5)}"
        measures.append(Measure(action, text, dict(entry.keys), zone, labels))
    return Scenario(name, tuple(measures), model, files, warnings)


def _read_entries(path: Path) -> tuple[str, list[_Entry]]:
    is_empty = path.is_file() and not path.stat().st_size  # the plainest way to change nothing
    content = {} if is_empty else read_toml(path, "scenario")
    _check_keys(content, ("name", "measure"), str(path))
    tables = content.get("measure", [])
    tables = tables if isinstance(tables, list) else [tables]
    if not all(isinstance(table, dict) for table in tables):
        raise InputError(f"{path}: measure must be a table. Start each with a line [[measure]].")
    if len(tables) > MOST_MEASURES:
        raise InputError(
            f"{path} has {len(tables):,} measures, and the limit is {MOST_MEASURES}. "
            "List several links in one measure, or edit the network itself."
        )
    name = _Entry(content, str(path)).text("name") if "name" in content else path.stem
    return name, [_Entry(keys, f"{path}, measure {n}") for n, keys in enumerate(tables, 1)]


def _check_keys(keys: Iterable[str], valid: tuple[str, ...], where: str) -> None:
    for key in keys:
        if key not in valid:
            _refuse_speed([key], where)
            raise unknown("key", key, valid, where)


def _refuse_speed(words: Iterable[str], where: str) -> None:
    if any(sign in word.lower() for word in words for sign in ("speed", "kmh", "mph", "tempo")):
        raise InputError(
            f"{where}: a speed limit is not a measure. The Guidebook's curve reads low speed as "
            "stop-and-go traffic, so a 30 km/h zone would come out 12 % worse than 50 km/h. "
            'Give the effect that you expect as a reduction per source: kind = "reduction".'
        )


def _read_action(entry: _Entry, model: Model) -> tuple[Action, str]:
    """Return what a measure does, and the same in words."""
    _refuse_speed([*entry.keys, str(entry.keys.get("kind"))], entry.where)
    if "kind" not in entry.keys:
        raise InputError(f"{entry.where}: kind is missing. Add one of {listing(KEYS_OF_KIND)}.")
    kind = plain(entry.text("kind"))
    if kind not in KEYS_OF_KIND:
        raise unknown("kind", entry.text("kind"), KEYS_OF_KIND, entry.where)
    _check_keys(entry.keys, ("kind", "name", *KEYS_OF_KIND[kind], *LIMITS), entry.where)
    if kind == "traffic_growth":
        percent = entry.number("percent", -100, 1000)
        growth = FlowChange(entry.vehicles(_CLASS_GROUPS, CLASSES), 1 + percent / 100)
        return growth, f"Traffic of {entry.who('all vehicles')} changes by {percent:+g} %"
    if kind == "bev_share":
        try:
            check_fields(model, ["bev_share"])
        except InputError as error:
            raise InputError(f"{entry.where}: {error}") from None
        share = entry.number("share", 0, 1)
        return BatteryShare(share), f"Battery cars make up {100 * share:g} % of cars"
    if kind == "reduction":
        return _read_reduction(entry, model)
    percent = 100 if kind == "heavy_ban" else entry.number("percent", 0, 100)
    groups = {name: _CLASS_GROUPS[name] for name in ("heavy", *HEAVY)}
    cut = FlowChange(entry.vehicles(groups, HEAVY), 1 - percent / 100)
    change = "is banned" if kind == "heavy_ban" else f"is cut by {percent:g} %"
    return cut, f"Traffic of {entry.who('trucks and buses')} {change}"


def _read_reduction(entry: _Entry, model: Model) -> tuple[Reduction, str]:
    source = plain(entry.text("source"))
    if source not in model.factors.sources:
        raise unknown("source", entry.text("source"), model.factors.sources, entry.where)
    class_of = model.factors.vehicles
    groups = {
        name: [vehicle for vehicle in class_of if class_of[vehicle] in classes]
        for name, classes in _CLASS_GROUPS.items()
    }
    for vehicle in class_of:  # car_bev_small also answers to car_bev
        for name in dict.fromkeys(["_".join(vehicle.split("_")[:2]), vehicle]):
            groups.setdefault(name, []).append(vehicle)
    in_use = {part.vehicle for part in model.parts if part.source == source}
    vehicles = tuple(each for each in entry.vehicles(groups, class_of) if each in in_use)
    percent = entry.number("percent", 0, 100)
    share = entry.number("share", 0, 1) if "share" in entry.keys else 1.0
    some = "" if share == 1 else f"{100 * share:g} % of "
    text = f"{source.capitalize()} emissions fall by {percent:g} % for {some}"
    return Reduction(source, vehicles, 1 - share * percent / 100), text + entry.who("all vehicles")


def _labels_of(network: Network, field: str, where: str) -> pa.Array:
    """Return the values that a label takes in the network."""
    if field == "link_id" and field not in network.fields:
        count = sum(len(batch.rows) for batch in network.batches())
        return comparable(field, to_arrow(np.arange(count)))
    if field not in network.fields:
        raise InputError(
            f"{where}: {network.label} has no {field}. Map one with --column {field}=COLUMN."
        )
    found = []
    for source, field_map in zip(network.sources, network.field_maps, strict=True):
        if field in field_map.defaults:
            found.append(pa.array([str(field_map.defaults[field])]))
        if column := field_map.columns.get(field):
            values = cells_of(source, column.name)
            found += [as_ids(v, network.id_type) if field == "link_id" else v for v in values]
    texts = [comparable(field, values) for values in found]
    return pc.unique(pa.chunked_array(texts, pa.string())).drop_null()


def _listed(entry: _Entry, field: str, present: pa.Array) -> pa.Array:
    """Return the values that a measure lists. One that no link has is taken for a slip."""
    values = comparable(field, pa.array(entry.words(field), pa.string()))
    absent = values.filter(pc.invert(pc.is_in(values, present))).to_pylist()
    if absent and field == "road_class":
        raise unknown(field, absent[0], sorted(present.to_pylist()), entry.where)
    if absent:
        raise InputError(
            f"{entry.where}: the network lacks {counted(len(absent), 'link')} of the list: "
            f'{listing(absent, 5)}. Correct the ids; one with leading zeros needs "quotes".'
        )
    return values
