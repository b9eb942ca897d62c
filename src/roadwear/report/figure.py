"""A map for a paper, drawn with matplotlib."""

from typing import TYPE_CHECKING, Any

import numpy as np

from roadwear.arrays import Floats
from roadwear.errors import InputError, missing_extra, unknown
from roadwear.geometry.crs import near_longitude
from roadwear.geometry.lines import decode
from roadwear.geometry.mercator import from_mercator, mercator_lines, stretch_at, to_mercator
from roadwear.gis.styles import Scale, amount_scale
from roadwear.gridding.cells import Cells, combine
from roadwear.names import Name
from roadwear.report.blocks import centre_of, to_blocks
from roadwear.report.labels import label_of
from roadwear.result.amounts import one_name
from roadwear.result.data import ResultData
from roadwear.result.ranking import rank_links
from roadwear.text import short_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_SHAPES = 100_000
_POINTS_IN_A_PIXEL = 0.55
_INK = "#1c2430"


def plot(data: ResultData, pollutant: str | None, layer: str | None, axes: "Axes | None") -> "Axes":
    """Draw the links or the grid; by default the links, if they can show all of the result."""
    try:
        from matplotlib import pyplot
    except ImportError:
        raise missing_extra("Plotting", "plot") from None

    name = one_name(data, pollutant)
    has_links = data.read_links is not None and data.run.links.used <= MOST_SHAPES
    layer = layer or ("links" if has_links and not data.run.remainder else "grid")
    if layer not in ("links", "grid"):
        raise unknown("layer", layer, ["links", "grid"])
    shapes, scale, caption = (_links if layer == "links" else _grid)(data, name)
    if axes is None:
        figure, axes = pyplot.subplots(figsize=(7, 5.6), dpi=150)
        figure.set_layout_engine("compressed", w_pad=0.12, h_pad=0.12)
    axes.add_collection(shapes)
    _frame(axes)
    _add_degrees(axes)
    _add_scale_bar(axes)
    _add_colour_bar(axes, scale, caption)
    return axes


def _links(data: ResultData, name: Name) -> tuple[Any, Scale, str]:
    from matplotlib.collections import LineCollection

    ranking = rank_links(data, name, MOST_SHAPES)
    rows, per_km = ranking.top()
    if len(rows) == 0:
        raise InputError("No link has a length, so there is none to draw. Use layer='grid'.")
    lines = mercator_lines(decode(rows["geometry"])[0], data.run.network_crs)
    last = np.flatnonzero(~lines.joined)
    scale = amount_scale(*ranking.spread())
    level = np.digitize(per_km, scale.breaks)[lines.link[last]][::-1]  # the highest on top
    shapes = LineCollection(
        np.split(np.column_stack([lines.x, lines.y]), last[:-1] + 1)[::-1],
        colors=[scale.colours[each] for each in level],
        linewidths=np.array(scale.widths)[level] * _POINTS_IN_A_PIXEL,
        capstyle="round",
        rasterized=len(last) > 10_000,
    )
    cut = f", top {len(rows):,} of {ranking.count:,} links" if len(rows) < ranking.count else ""
    cut += ", without the remainder" * bool(data.run.remainder)
    return shapes, scale, f"{label_of(name)} ({name.unit} per km a year){cut}"


def _grid(data: ResultData, name: Name) -> tuple[Any, Scale, str]:
    from matplotlib.collections import PolyCollection

    grid, amount = data.grid_definition, combine(data.model.weights(name), data.cells.values)
    cells = Cells(data.cells.keys, amount[None])
    blocks = to_blocks(grid, cells, MOST_SHAPES, centre_of(grid, cells))
    per_km2 = blocks.values[0] / blocks.area_km2
    scale = amount_scale(per_km2)
    shapes = PolyCollection(
        list(blocks.outlines()),
        facecolors=[scale.colours[each] for each in np.digitize(per_km2, scale.breaks)],
        linewidths=0,
        antialiaseds=False,
        rasterized=len(per_km2) > 10_000,
    )
    joined = f", in blocks of {blocks.side} × {blocks.side} cells" if blocks.side > 1 else ""
    return shapes, scale, f"{label_of(name)} ({name.unit} per km² a year){joined}"


def _frame(axes: "Axes") -> None:
    """Show all with a margin, and keep a single straight road from making a sliver of the map."""
    corners = axes.dataLim.get_points()
    size = np.ptp(corners, axis=0)
    half = 0.55 * np.maximum(size, max(size.max() / 2, 10))
    x, y = corners.mean(axis=0)
    axes.set(xlim=(x - half[0], x + half[0]), ylim=(y - half[1], y + half[1]), aspect="equal")


def _add_degrees(axes: "Axes") -> None:
    from matplotlib.ticker import MaxNLocator

    lon, lat = from_mercator(np.array(axes.get_xlim()), np.array(axes.get_ylim()))

    def ticks(limits: Floats) -> Floats:
        values = np.array(MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(*limits))
        inside: Floats = values[(values >= limits[0]) & (values <= limits[1])]
        return inside

    def words(values: Floats, sides: str) -> list[str]:
        values = np.round(near_longitude(values, 0), 8)
        return [f"{abs(value):.8g}°{sides[int(value < 0)] * bool(value)}" for value in values]

    x, y = to_mercator(ticks(lon), ticks(lat), float(lon.mean()))
    axes.set_xticks(x, words(ticks(lon), "EW"))
    axes.set_yticks(y, words(ticks(lat), "NS"), rotation=90, va="center")
    axes.tick_params(labelsize=8, length=3, width=0.6, colors=_INK)
    axes.spines[:].set(linewidth=0.6, color=_INK)


def _add_scale_bar(axes: "Axes") -> None:
    """The scale is true at the map's middle latitude."""
    from mpl_toolkits.axes_grid1 import anchored_artists  # type: ignore[import-untyped]

    stretch = stretch_at(np.array([np.mean(axes.get_ylim())])).item()
    room_m = np.ptp(axes.get_xlim()) / stretch / 4
    power = 10.0 ** np.floor(np.log10(room_m))
    length_m = max(step * power for step in (1, 2, 5) if step * power <= room_m)
    text = f"{length_m / 1000:g} km" if length_m >= 1000 else f"{length_m:g} m"
    style = {"frameon": False, "label_top": True, "color": _INK, "fontproperties": {"size": 8}}
    bar = anchored_artists.AnchoredSizeBar(
        axes.transData, length_m * stretch, text, "lower left", 0.6, **style
    )
    axes.add_artist(bar)


def _add_colour_bar(axes: "Axes", scale: Scale, caption: str) -> None:
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import ListedColormap, Normalize

    steps = ScalarMappable(Normalize(0, len(scale.colours)), ListedColormap(scale.colours))
    bar = axes.figure.colorbar(steps, ax=axes, shrink=0.75, aspect=28, pad=0.025)
    bar.set_ticks(range(1, len(scale.colours)), labels=list(map(short_number, scale.breaks)))
    bar.set_label(caption, fontsize=9, color=_INK)
    bar.ax.tick_params(labelsize=8, length=0, colors=_INK)
    bar.ax.spines[:].set_visible(False)
