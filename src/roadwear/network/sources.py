"""A network's files or frame, behind one face: Arrow batches with WKB geometry."""

import os
from typing import Any

from roadwear.errors import InputError, layer_chosen_by
from roadwear.files.paths import user_path
from roadwear.gis.frames import open_frame
from roadwear.gis.opening import in_one_crs, open_path, refuse_repeats
from roadwear.gis.source import GEOMETRY_FIELDS, Source
from roadwear.names import plain
from roadwear.network.joining import join_table
from roadwear.network.tabular import link_request
from roadwear.settings.network import NetworkSettings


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
    sources, left_over = join_table(sources, choices.join, choices)
    return sources, warnings + left_over


def open_all(network: Any, layer: str | None, choices: NetworkSettings) -> list[Source]:
    """Open a frame or a list of paths, whatever their CRS."""
    if isinstance(network, str | os.PathLike):
        network = [network]
    if isinstance(network, list | tuple):
        paths, request = map(user_path, network), link_request("network", layer, choices)
        with layer_chosen_by("--layer"):
            sources = [source for path in paths for source in open_path(path, request)]
    else:
        sources = [open_frame(network)]
    if not sources:
        raise InputError("No network is given. Name a file, or set `network` in the config.")
    refuse_repeats(sources)
    if not any(source.tables for source in sources):
        for field in (field for field in choices.columns if plain(field) in GEOMETRY_FIELDS):
            raise InputError(f"{sources[0].label} has its own geometry. Do not map {field}.")
    return sources
