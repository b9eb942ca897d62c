"""A network's files or frame, behind one face: Arrow batches with WKB geometry."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from roadwear.errors import InputError, layer_chosen_by
from roadwear.files.outputs import require_file
from roadwear.files.paths import user_path
from roadwear.geometry.crs import crs_label, crs_of, same_crs
from roadwear.gis.source import PARQUET_SUFFIXES, Source
from roadwear.names import plain
from roadwear.network.fields import GEOMETRY_FIELDS
from roadwear.settings.network import NetworkSettings
from roadwear.tables.reading import TABLE_SUFFIXES
from roadwear.text import listing


def open_sources(
    network: Any, layer: str | None, crs: str | None, choices: NetworkSettings | None = None
) -> tuple[list[Source], list[str]]:
    """Open a frame or a list of paths. Return sources that share one CRS, and any warnings.

    `choices` may name the geometry columns of a table, and a table to join.
    """
    choices = choices or NetworkSettings()
    sources, warnings = in_one_crs(open_all(network, layer, choices), crs)
    if choices.join is None:
        return sources, warnings
    from roadwear.network.joining import join_table

    sources, left_over = join_table(sources, choices.join, choices)
    return sources, warnings + left_over


def open_all(network: Any, layer: str | None, choices: NetworkSettings) -> list[Source]:
    """Open a frame or a list of paths, whatever their CRS."""
    from roadwear.gis.frames import open_frame

    if isinstance(network, str | os.PathLike):
        network = [network]
    if isinstance(network, list | tuple):
        paths = map(user_path, network)
        with layer_chosen_by("--layer"):
            sources = [source for path in paths for source in open_path(path, layer, choices)]
    else:
        sources = [open_frame(network)]
    if not sources:
        raise InputError("No network is given. Name a file, or set `network` in the config.")
    _refuse_repeats(sources)
    if not any(source.tables for source in sources):
        for field in (field for field in choices.columns if plain(field) in GEOMETRY_FIELDS):
            raise InputError(f"{sources[0].label} has its own geometry. Do not map {field}.")
    return sources


def in_one_crs(sources: list[Source], crs: str | None) -> tuple[list[Source], list[str]]:
    """Give sources the CRS named, or the one that all declare. Return any warnings too."""
    if crs is None:
        _require_one_crs(sources)
        return [replace(source, crs=sources[0].crs) for source in sources], []
    crs_of(crs)
    warnings = [
        f"{source.label} declares {crs_label(source.crs)}, but is read as {crs_label(crs)}."
        for source in sources
        if source.crs and not same_crs(source.crs, crs)
    ]
    return [replace(source, crs=crs) for source in sources], warnings


def open_path(
    path: Path, layer: str | None, choices: NetworkSettings | None = None
) -> list[Source]:
    """Open a file, or a folder of GeoParquet files, whatever its CRS."""
    from roadwear.gis.folders import open_folder
    from roadwear.gis.parquet import open_parquet

    if path.is_dir():
        return open_folder(path)
    require_file(path, "network")
    if path.suffix.lower() in PARQUET_SUFFIXES:
        return [open_parquet(path)]
    if path.suffix.lower() in TABLE_SUFFIXES:
        from roadwear.network.tabular import open_table

        return [open_table(path, layer, choices or NetworkSettings())]
    from roadwear.gis.gdal import open_with_gdal

    return [open_with_gdal(path, layer)]


def _refuse_repeats(sources: list[Source]) -> None:
    paths = [source.files[0].resolve() for source in sources if source.files]
    if len(set(paths)) < len(paths):
        repeated = next(path for path in paths if paths.count(path) > 1)
        raise InputError(f"{repeated} is given twice, which would double it. Give it once.")


def _require_one_crs(sources: list[Source]) -> None:
    for source in sources:
        if not source.crs:
            raise InputError(
                f"{source.label} has no CRS. Say what its coordinates are, as in --crs EPSG:25832."
            )
        if not same_crs(source.crs, sources[0].crs):
            both = (f"{each.label} is in {crs_label(each.crs)}" for each in (sources[0], source))
            raise InputError(f"{listing(both)}. Save all files of a network in one CRS.")
