"""Annual NetCDF for the EMEP MSC-W model, in its format with one variable a country."""

from typing import Any

import netCDF4
import numpy as np

from roadwear.export.clrtap.countries import NO_COUNTRY, cells_by_country, finish_receipt
from roadwear.export.clrtap.settings import CountrySettings
from roadwear.export.receipt import Receipt
from roadwear.export.requirements import emep_grid_need, links_need, require_run
from roadwear.export.species import COARSE, FINE, sizes_of
from roadwear.files.outputs import new_file
from roadwear.files.paths import files_among, library_path
from roadwear.geometry.crs import LONLAT, same_crs
from roadwear.gridding.cf import ON_GRID
from roadwear.gridding.grid import RegularGrid
from roadwear.gridding.netcdf import add_field, add_grid, strips
from roadwear.names import REPORTED_SOURCES
from roadwear.result.data import ResultData
from roadwear.temporal.clock import year_hours

NON_EXHAUST_SECTOR = 19  # F4 among the sectors GNFR_CAMS
_SPECIES = {FINE: "pm25", COARSE: "pmco"}
_KG_PER_TONNE = 1000


def write(result: ResultData, settings: CountrySettings) -> Receipt:
    """Write fine and coarse wear in tonnes a year per cell. The model adds its own profiles."""
    needs = links_need(result) if settings.countries else {}
    if not same_crs(result.grid_definition.crs, LONLAT):
        needs |= emep_grid_need(result, "a grid in WGS84 longitude and latitude")
    require_run(result, "emep", needs)
    weights = dict(zip(_SPECIES, sizes_of(result, sources=REPORTED_SOURCES), strict=True))
    written = dict.fromkeys(weights, 0.0)
    receipt = Receipt(settings.output, {})
    grid = _two_cells_a_side(result.grid_definition)
    inputs = [*result.files, *files_among(settings.countries)]
    with (
        new_file(settings.output, settings.overwrite, inputs) as draft,
        netCDF4.Dataset(library_path(draft), "w") as dataset,
    ):
        by_country = cells_by_country(result, settings, receipt)
        dataset.setncatts(
            result.attributes()
            | {"projection": "lon lat", "periodicity": "yearly", "SECTORS_NAME": "GNFR_CAMS"}
        )
        dimensions = ("time", *add_grid(dataset, grid))
        _add_time(dataset, result.run.settings.year)
        for country, cells in by_country.items():
            for name, species in _SPECIES.items():
                label = species if country == NO_COUNTRY else f"{species}_{country}"
                variable = add_field(dataset, grid, label, dimensions, _attributes(name, country))
                for strip, where in strips(grid):
                    tonnes = cells.dense(strip, weights[name] / _KG_PER_TONNE).astype(np.float32)
                    variable[0, *where] = tonnes
                    written[name] += float(tonnes.sum(dtype=np.float64)) * _KG_PER_TONNE
    finish_receipt(receipt, result, weights, written)
    if NO_COUNTRY in by_country:
        roads = "Roads in no polygon" if settings.countries else "Without --country, all roads"
        receipt.warnings.append(f"{roads} have the country {NO_COUNTRY}, and no national profile.")
    receipt.notes += [
        "In config_emep.nml, with a free number for n:",
        f"  Emis_sourceFiles(n)%filename = '{settings.output.resolve()}',",
        f"The sector is {NON_EXHAUST_SECTOR} (F4) of GNFR_CAMS, which your split tables need.",
    ]
    return receipt


def _two_cells_a_side(grid: RegularGrid) -> RegularGrid:
    """The model works out the size of a cell from the first two centres."""
    window = grid.window
    return grid.covering(window._replace(columns=max(window.columns, 2), rows=max(window.rows, 2)))


def _add_time(dataset: Any, year: int | None) -> None:
    """The model reads the first record of a yearly file, so a run with no year needs no date."""
    dataset.createDimension("time", None)
    if year is not None:
        hours = year_hours(year)
        time = dataset.createVariable("time", "f8", ("time",))
        units = "days since 1970-01-01 00:00:00"
        time.setncatts({"standard_name": "time", "units": units, "bounds": "time_bnds"})
        time[:] = [(hours.start + hours.stop) / 48]
        bounds = dataset.createVariable("time_bnds", "f8", ("time", "bnds"))
        bounds[:] = [[hours.start / 24, hours.stop / 24]]


def _attributes(name: str, country: str) -> dict[str, Any]:
    return {
        "long_name": f"{name} from tyre, brake and road wear, per cell",
        "units": "tonnes/year",
        "species": _SPECIES[name],
        "sector": np.int32(NON_EXHAUST_SECTOR),
        "country_ISO": country,
        "cell_methods": "area: sum",
    } | ON_GRID
