"""The list of export formats. Each is a module here with a function `write`."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from roadwear.errors import flag_of, unknown
from roadwear.export.receipt import Receipt
from roadwear.export.settings import export_settings
from roadwear.files.outputs import check_output
from roadwear.files.paths import StrPath, user_path
from roadwear.result.data import ResultData
from roadwear.temporal.settings import TimeSettings
from roadwear.text import listing

_MODULES = {
    "geotiff": "maps.geotiff",
    "cells": "maps.cells",
    "csv": "maps.csv",
    "hourly": "ctm.hourly",
    "emep": "clrtap.emep",
    "ceip": "clrtap.ceip",
    "nfr": "clrtap.nfr",
    "wrfchem": "ctm.wrfchem.files",
    "cmaq": "ctm.cmaq",
    "aermod": "street.aermod.cards",
    "gral": "street.gral",
}
_TIME = tuple(TimeSettings.model_fields)
_LINES = ("crs", "domain", "tolerance_m", "width_m", "release_height_m", "initial_spread_m")
_COUNTRIES = ("countries", "countries_layer", "country_column")
# The settings that each format reads, besides `output` and `overwrite`.
FORMATS = {
    "geotiff": ("pollutants",),
    "cells": ("pollutants",),
    "csv": ("pollutants",),
    "hourly": ("pollutants", *_TIME),
    "emep": ("country", *_COUNTRIES),
    "ceip": ("country", *_COUNTRIES),
    "nfr": _COUNTRIES,
    "wrfchem": (*_TIME, "emiss_opt", "io_style", "nocolons", "add_to"),
    "cmaq": _TIME,
    "aermod": ("pollutants", *_TIME, *_LINES, "source_type", "timing", "met_utc_offset_h"),
    "gral": ("pollutants", *_TIME, *_LINES, "source_group"),
}


def write_format(
    result: ResultData, format: str, config: StrPath | None, options: Mapping[str, Any]
) -> Receipt:
    """Write a result in one of the `FORMATS`."""
    if format not in FORMATS:
        raise unknown("format", format, FORMATS)
    settings = export_settings(config, options)
    configs = [user_path(config)] if config and settings.output.is_file() else []
    check_output(settings.output, settings.overwrite, configs)
    module = import_module(f"roadwear.export.{_MODULES[format]}")
    receipt: Receipt = module.write(result, settings)
    receipt.warnings[:0] = (
        result.misplacement() + receipt.mismatches() + _unused(format, options, receipt.idle)
    )
    return receipt


def _unused(format: str, options: Mapping[str, Any], idle: Mapping[str, str]) -> list[str]:
    """Warn of options without effect. A config file may serve several formats, and is spared."""
    by_case: dict[str, list[str]] = {}
    used = {"output", "overwrite", *FORMATS[format]} - idle.keys()
    for key, value in options.items():
        if value is not None and key not in used:
            by_case.setdefault(f" {idle[key]}" if key in idle else "", []).append(flag_of(key))
    return [
        f"The format {format} has no use for {listing(flags)}{case}."
        for case, flags in by_case.items()
    ]
