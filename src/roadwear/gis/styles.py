"""Default styles in a GeoPackage's table `layer_styles`, which QGIS applies on opening."""

import sqlite3
from contextlib import closing
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

from roadwear.arrays import Floats
from roadwear.gis import colours
from roadwear.gis.colours import class_breaks, class_labels, spaced
from roadwear.text import short_number

_BEYOND_ALL = 1e300
_MM_PER_PIXEL = 0.26
_TABLE = """
CREATE TABLE IF NOT EXISTS layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL,
    f_table_catalog TEXT(256), f_table_schema TEXT(256), f_table_name TEXT(256),
    f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30),
    update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now'))
)"""
_REGISTER = """
INSERT OR IGNORE INTO gpkg_contents (table_name, data_type, identifier)
VALUES ('layer_styles', 'attributes', 'layer_styles')"""
_INSERT = """
INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, f_geometry_column,
    styleName, styleQML, styleSLD, useAsDefault, description, owner)
SELECT '', '', table_name, column_name, 'roadwear', ?, '', 1, ?, ''
FROM gpkg_geometry_columns WHERE table_name = ?"""


class Scale(NamedTuple):
    """Classes from low to high, and the values that divide them."""

    breaks: list[float]
    colours: list[str]
    widths: list[float]
    labels: list[str]


def amount_scale(values: Floats, weights: Floats | None = None, *, areas: bool = False) -> Scale:
    """Return classes for amounts on lines, or in areas."""
    breaks = class_breaks(values, weights)
    palette = colours.CELL_COLOURS if areas else colours.ROAD_COLOURS
    steps = spaced(len(breaks) + 1, len(palette))
    widths = [colours.ROAD_WIDTHS[step] for step in steps]
    return Scale(breaks, [palette[step] for step in steps], widths, class_labels(breaks))


def change_scale(values: Floats, weights: Floats | None = None) -> Scale:
    """Return classes for changes, alike on both sides of one that holds only zero."""
    sizes = class_breaks(abs(values), weights, len(colours.RISE_COLOURS) - 1)
    steps = spaced(len(sizes) + 1, len(colours.RISE_COLOURS))
    widths = [colours.ROAD_WIDTHS[2 * step] + 0.4 for step in steps]
    labels = class_labels(sizes) if sizes else [short_number(0)]
    rises = [1 / _BEYOND_ALL, *sizes]
    return Scale(
        [-size for size in reversed(rises)] + rises,
        [
            *(colours.FALL_COLOURS[step] for step in reversed(steps)),
            colours.NO_CHANGE_COLOUR,
            *(colours.RISE_COLOURS[step] for step in steps),
        ],
        [*reversed(widths), 1.0, *widths],
        [*(f"down {x}" for x in reversed(labels)), "no change", *(f"up {x}" for x in labels)],
    )


def add_style(
    path: Path,
    layer: str,
    expression: str,
    scale: Scale,
    unit: str,
    *,
    areas: bool = False,
    points: bool = False,
) -> None:
    """Colour a layer by a column or a QGIS expression. `unit` goes into the legend."""
    root = Element("qgis", version="3.22.0", styleCategories="Symbology")
    renderer = SubElement(root, "renderer-v2", type="graduatedSymbol", attr=expression)
    renderer.attrib |= {"graduatedMethod": "GraduatedColor", "symbollevels": "1"}
    ranges, symbols = SubElement(renderer, "ranges"), SubElement(renderer, "symbols")
    limits = [-_BEYOND_ALL, *scale.breaks, _BEYOND_ALL]
    for index, label in enumerate(scale.labels):
        lower, upper = map(repr, limits[index : index + 2])
        text = label if label == "no change" else f"{label} ({unit})"
        SubElement(ranges, "range", lower=lower, upper=upper, symbol=str(index), label=text)
        symbols.append(_symbol(index, scale, "marker" if points else "fill" if areas else "line"))
    try:
        with closing(sqlite3.connect(path)) as database, database:
            database.execute(_TABLE)
            database.execute(_REGISTER)
            database.execute(_INSERT, (tostring(root, "unicode"), unit, layer))
    except sqlite3.DatabaseError as error:
        raise OSError(f"the style of {path.name} could not be written: {error}") from error


def _symbol(index: int, scale: Scale, kind: str) -> Element:
    colour = ",".join(map(str, [*bytes.fromhex(scale.colours[index][1:]), 255]))
    width_mm = f"{scale.widths[index] * _MM_PER_PIXEL:.2f}"
    filled = [("color", colour), ("outline_color", "90,100,115,255"), ("outline_width", "0.1")]
    options = {
        "fill": filled,
        "line": [("line_color", colour), ("line_width", width_mm), ("capstyle", "round")],
        "marker": [*filled, ("name", "circle"), ("size", f"{1.4 + 0.8 * scale.widths[index]:.2f}")],
    }[kind]
    alpha = "0.7" if kind == "fill" else "1"
    symbol = Element("symbol", name=str(index), type=kind, alpha=alpha)
    level = sorted(scale.widths).index(scale.widths[index])  # wide lines are drawn last
    attributes = {"class": f"Simple{kind.capitalize()}", "enabled": "1", "pass": str(level)}
    values = SubElement(SubElement(symbol, "layer", attributes), "Option", type="Map")
    for name, value in options:
        SubElement(values, "Option", name=name, value=value, type="QString")
    return symbol
