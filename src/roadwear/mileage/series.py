"""The years and countries of an inventory side by side, as a table and as a plot."""

import math
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

from roadwear.emissions.pollutants import select_names
from roadwear.errors import InputError, missing_extra
from roadwear.files.checks import check_file, require_suffix
from roadwear.mileage.years import Year
from roadwear.names import Name, leading_name, only_name, widest
from roadwear.report.labels import SOURCE_LABELS, label_of
from roadwear.tables.countries import chosen_country
from roadwear.text import aligned, figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_ROWS, _MOST_NAMES = 100, 6
_FIGURE: dict[str, Any] = {"figsize": (7, 4.2), "dpi": 150, "layout": "constrained"}
_INK = "#1c2430"
_COLOURS, _MARKERS = 10, "o^sx"  # matplotlib's colours repeat after ten lines


def by_country(years: Sequence[Year]) -> list[list[Year]]:
    """Return the years of each country."""
    return [list(own) for _, own in groupby(years, lambda each: each.country)]


def series_lines(years: Sequence[Year], names: Sequence[Name]) -> list[str]:
    """Lay out the mileage and the totals, with a row for each country and year."""
    names, shown, notes = widest(names), list(years), []
    if len(names) > _MOST_NAMES:
        notes.append(f"... and {len(names) - _MOST_NAMES} more pollutants in the file of totals")
    if len(years) > _MOST_ROWS and len(countries := by_country(years)) > 1:
        shown = [each for own in countries for each in own[:1] + own[1:][-1:]]
        notes.append("... and the years between in the file of totals")
    names = names[:_MOST_NAMES]
    keys = list(years[0].labels)
    rows = [[*keys, "vehicle-km", *(f"{name} ({name.unit})" for name in names)]]
    for each in shown:
        amounts = [each.vehicle_km, *map(each.amount, names)]
        rows.append([*map(str, each.labels.values()), *map(figure, amounts)])
    return aligned(rows, len(keys)) + notes


def plot(
    years: Sequence[Year],
    names: Sequence[Name],
    pollutant: str | None = None,
    country: str | None = None,
    axes: "Axes | None" = None,
) -> "Axes":
    """Draw a line for each source, or for each country if there are several."""
    _require_matplotlib()
    if years[0].year is None:
        raise InputError("The activity table has no column year, so there is no series to plot.")
    if country is not None:
        if years[0].country is None:
            raise InputError(f"The activity table has no column country to find {country} in.")
        label = chosen_country("The inventory", (each.country or "" for each in years), country)
        years = [each for each in years if each.country == label]
    name, countries = _one_name(years[-1], names, pollutant), by_country(years)
    lines: list[tuple[str | None, Sequence[Year], Name]]
    if len(countries) > 1:
        lines = [(own[0].country, own, name) for own in countries]
    else:
        sources = years[-1].model.sources_of(name)
        lines = [
            (SOURCE_LABELS.get(source, "Tyres and brakes"), years, name._replace(source=source))
            for source in (("", *sources) if len(sources) > 1 else sources)
        ]
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.figure(**_FIGURE).subplots()
    _draw(axes, lines, name)
    if len(countries) == 1 and years[0].country:
        axes.set_title(years[0].country, fontsize=10, loc="left", parse_math=False)
    return axes


def check_plot(path: Path, overwrite: bool, inputs: Sequence[Path]) -> None:
    """Refuse a file for the plot before the work is done."""
    _require_matplotlib()
    require_suffix(path, (".png", ".svg", ".pdf"), "the plot is written as a picture")
    check_file(path, overwrite, inputs)


def save_plot(years: Sequence[Year], names: Sequence[Name], path: Path) -> None:
    """Write the plot of the leading name, without opening a window."""
    from matplotlib.figure import Figure

    picture = Figure(**_FIGURE)
    plot(years, names, axes=picture.subplots())
    picture.savefig(path)


def _require_matplotlib() -> None:
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise missing_extra("Plotting", "plot") from None


def _one_name(year: Year, names: Sequence[Name], pollutant: str | None) -> Name:
    if pollutant is None:
        return leading_name(names)
    return only_name(pollutant, select_names(year.model, [pollutant]).names)


def _draw(
    axes: "Axes", lines: Sequence[tuple[str | None, Sequence[Year], Name]], name: Name
) -> None:
    from matplotlib.ticker import MaxNLocator

    amounts = [[each.amount(own) for each in years] for _, years, own in lines]
    highest = max((value for row in amounts for value in row if value > 0), default=0)
    units = [("kt", 1e6), ("t", 1e3)] if name.unit == "kg" else []
    unit, worth = next((each for each in units if highest >= each[1]), (name.unit, 1))
    drawn = []
    for number, ((label, years, _), row) in enumerate(zip(lines, amounts, strict=True)):
        drawn += axes.plot(
            [each.year or 0 for each in years],
            [value / worth for value in row],
            label=label,
            marker=_MARKERS[number // _COLOURS % len(_MARKERS)],  # shows which years the table has
            markersize=3,
            linewidth=1.2,
        )
    axes.set_ylim(bottom=0)
    axes.set_ylabel(f"{label_of(name)} ({unit} a year)", fontsize=9, color=_INK)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.tick_params(labelsize=8, length=3, width=0.6, colors=_INK)
    axes.grid(axis="y", linewidth=0.4, alpha=0.5)
    axes.spines[["top", "right"]].set_visible(False)
    style: dict[str, Any] = {"frameon": False, "fontsize": 8, "ncols": math.ceil(len(lines) / 20)}
    legend = axes.legend(handles=drawn, loc="upper left", bbox_to_anchor=(1, 1), **style)
    for text in legend.get_texts():
        text.set_parse_math(False)
