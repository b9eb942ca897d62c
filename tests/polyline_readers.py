"""Strict readers of the files of ADMS and uEMEP, from what is known of each program's rules.

What the program would refuse, change or pass over in silence fails an assertion here.
"""

import re
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np
import shapely

UEMEP_ROWS = ("PM10", "PM2.5", "exhaust", "NOx")  # by their place; names select nothing


@dataclass
class Road:
    """One source with several vertices."""

    fields: dict
    vertices: list = field(default_factory=list)
    rates: dict = field(default_factory=dict)  # by pollutant, in the file's unit

    @property
    def line(self):
        return shapely.LineString(self.vertices)

    @property
    def steps_m(self):
        return np.hypot(*np.diff(self.vertices, axis=0).T)


def adms_lines(path):
    """Return the lines that are not comments."""
    return [line for line in path.read_text("ascii").splitlines() if not line.startswith("!")]


def _adms_rows(lines, count):
    header, *rows = ([cell.strip() for cell in line.split(",")] for line in lines)
    assert all(len(row) == count and all(row) for row in (header, *rows))
    return rows


def read_adms(spt):
    """Return the roads of an .spt with its .vgt and .eit, by name. Fields count from 1."""
    version, dataset, *lines = adms_lines(spt)
    assert version == "SPTVersion2" and dataset.startswith("Traffic dataset name | ")
    roads = {}
    for row in _adms_rows(lines, 24):
        fields = dict(enumerate(row, 1))
        assert re.fullmatch(r"\w{1,20}", row[0]) and row[0] not in roads
        assert (fields[2], fields[11]) == ("No", "Road")
        assert fields[19] == "No", "ADMS would work rates out from flows"
        numbers = {place: float(fields[place]) for place in (12, 14, 15, 20, 22)}
        assert {fields[n] for n in fields.keys() - {1, 2, 11, 19, 21, *numbers}} == {"na"}
        roads[row[0]] = Road(fields | numbers)
    version, *lines = adms_lines(spt.with_suffix(".vgt"))
    assert version == "VGTVersion2"
    for name, x, y in _adms_rows(lines, 3):
        roads[name].vertices.append((float(x), float(y)))
    version, *lines = adms_lines(spt.with_suffix(".eit"))
    assert version == "EITVersion1"
    for name, pollutant, rate, _ in _adms_rows(lines, 4):
        assert pollutant not in roads[name].rates and float(rate) >= 0
        roads[name].rates[pollutant] = float(rate)
    for road in roads.values():
        assert 2 <= len(road.vertices) <= 50 and road.steps_m.min() >= 1 and road.rates
    return roads


def adms_kg(roads, pollutant, days=365):
    """Return a year's kg, from g/km/s."""
    g_per_s = sum(road.rates[pollutant] * road.line.length / 1000 for road in roads)
    return g_per_s * days * 86.4


def read_uemep(links, emissions=None):
    """Return the roads by id, and the date of the first hour."""
    assert "latlon" not in links.name, "read as degrees"
    lines = iter(links.read_text("ascii").splitlines())
    count, pieces = map(int, next(lines).split())
    roads = {}
    for _ in range(count):
        keys = {"id": int, "adt": float, "hdv": float, "type": int}
        keys |= {"speed": float, "width": float, "lanes": int, "nodes": int}
        words = zip(keys.items(), next(lines).split(), strict=True)
        fields = {key: kind(word) for (key, kind), word in words}
        x, y = (np.array(next(lines).split(), np.float32).astype(float) for _ in "xy")
        assert 0 < fields["id"] < 2**31 and fields["id"] not in roads
        assert np.isfinite(list(fields.values())).all() and 0 <= fields["hdv"] <= 100
        assert fields["adt"] >= 10, "dropped"
        assert 2 <= len(x) == len(y) == fields["nodes"] <= 5000
        assert np.hypot(np.ptp(x), np.ptp(y)) > 1, "taken as one straight piece"
        roads[fields["id"]] = road = Road(fields, list(zip(x, y, strict=True)))
        assert road.steps_m.min() > 0, "taken as 1 m long"
    assert next(lines, None) is None
    assert pieces == sum(len(road.steps_m) for road in roads.values())

    emissions = emissions or links.with_name(f"{links.name}.emissions")
    lines = iter(emissions.read_text("ascii").splitlines())
    compounds, names, unit, date, counts = (next(lines) for _ in range(5))
    count, hours = map(int, counts.split())
    assert int(compounds) == len(names.split()) == 4 and unit == "g/km/h"
    assert len(date) == 10 and count == len(roads)
    for number, road in roads.items():
        assert int(next(lines)) == number
        rows = np.array([next(lines).split() for _ in UEMEP_ROWS], np.float32).astype(float)
        assert rows.shape[1] == hours and (rows >= 0).all()
        assert (np.diff(rows[:3], axis=0) <= 0).all(), "a negative coarse or non-exhaust part"
        road.rates = dict(zip(UEMEP_ROWS, rows, strict=True))
    assert next(lines, None) is None
    return roads, datetime.strptime(date, "%Y%m%d%H")


def uemep_kg(roads, row):
    """Return the kg of each hour, from g/km/h."""
    return sum(road.rates[row] * road.line.length / 1000 for road in roads) / 1000
