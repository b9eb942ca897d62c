"""`inspect`: what a network holds, what is wrong with it, and a config to start from."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Unpack

from roadwear.files.outputs import check_file, new_file
from roadwear.files.paths import StrPath, user_path
from roadwear.gis.vector_files import companions
from roadwear.inspection.network import inspect
from roadwear.inspection.result import Inspection
from roadwear.method.choosing import resolve_model
from roadwear.pipeline.rewriting import keys_beyond_network
from roadwear.pipeline.settings import run_settings
from roadwear.settings.network import NetworkOptions

if TYPE_CHECKING:
    import geopandas as gpd


def inspect_network(
    network: "StrPath | Sequence[StrPath] | gpd.GeoDataFrame | None" = None,
    *,
    config: StrPath | None = None,
    output: StrPath | None = None,
    overwrite: bool = False,
    **options: Unpack[NetworkOptions],
) -> Inspection:
    """Describe a network, propose a column for each field, and check the rows as a run would.

    What `options` or the run's `config` say stands. With `output`, write a TOML
    config. Print the result to read it; its `options` are keywords for `run`.
    """
    frame = network if hasattr(network, "columns") else None
    settings = run_settings(config, {**options, "network": network if frame is None else None})
    if output is not None:
        output = user_path(output)
        inputs = [user_path(each) for each in (*settings.network, settings.join, config) if each]
        check_file(output, overwrite, inputs)
    model, _ = resolve_model(settings)
    found = inspect(settings.network if frame is None else frame, settings.choices(), model)
    if config is not None:
        others, tables = keys_beyond_network(user_path(config))
        # Where the config's own run goes is for the new config, and not for any other run.
        places = {key: others.pop(key) for key in ("output", "overwrite") if key in others}
        found = replace(found, options=found.options | others, config_only=places | tables)
    if output is not None:
        paths = list(settings.network) if frame is None else []
        inputs += [each for path in paths for each in companions(path)]
        with new_file(output, overwrite, inputs) as draft:
            draft.write_text(found.config_text(paths, output.parent), "utf-8")
    return found
