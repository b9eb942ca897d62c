"""A result in a few lines of text."""

from roadwear.geometry.crs import crs_label
from roadwear.names import Name, can_have, sums_of
from roadwear.result.data import ResultData
from roadwear.text import counted, figure, listing, sections, totals_lines

_MOST_ROWS = 15


def summary_text(data: ResultData) -> str:
    """Return the links, totals, mass outside the grid and assumptions of a result."""
    run, grid = data.run, data.grid_definition
    links = run.links
    left_out = f" ({links.rejected:,} more left out)" if links.rejected else ""
    more = f", and {figure(run.remainder.vehicle_km)} in the remainder" if run.remainder else ""
    lines = [
        f"{counted(links.used, 'link')}{left_out}, {figure(run.length_km)} km, "
        f"{figure(run.link_vehicle_km)} vehicle-km in {run.days} days{more}",
        f"Grid {grid.name}: {grid.window.columns:,} × {grid.window.rows:,} cells in "
        f"{crs_label(grid.crs)}. Factors: {data.model.factors.name}.",
        "",
        *_totals(data),
    ]
    lines += sections(run.sections | {"Assumed": run.assumptions})
    if data.folder:
        lines += ["", f"In {data.folder}: {listing(run.files)}"]
    return "\n".join(lines)


def _totals(data: ResultData) -> list[str]:
    balance = data.run.balance
    sources = [s for s in data.model.sources if any(n.source == s for n in data.names)]

    def cell(name: Name) -> str:
        if str(name) in balance:
            return figure(balance[str(name)].total)
        return "" if data.model.sources_of(name) or not can_have(name, name.source) else "NE"

    sums = sums_of(data.names)
    apart = {"links": "on links", "remainder": "remainder"} if data.run.remainder else {}
    apart["outside"] = "outside the grid"
    rows = [["kg a year", "total", *sources, *apart.values()]]
    for name in sums[:_MOST_ROWS]:
        parts = [name._replace(source=source) for source in sources]
        shown = [name] if str(name) in balance else [p for p in parts if str(p) in balance]
        amounts = (sum(getattr(balance[str(each)], key) for each in shown) for key in apart)
        rows.append([name.row_label, cell(name), *map(cell, parts), *map(figure, amounts)])
    return totals_lines(rows, len(sums) - _MOST_ROWS, "totals.csv")
