"""A path of any format as sources, and several sources as one dataset."""

from dataclasses import replace
from pathlib import Path

from roadwear.errors import InputError
from roadwear.files.paths import require_file
from roadwear.geometry.crs import crs_label, crs_of, same_crs
from roadwear.gis.formats import reader_of
from roadwear.gis.reader import Layer, Request
from roadwear.gis.source import Source
from roadwear.text import listing


def open_path(path: Path, request: Request) -> list[Source]:
    """Open a file, or a folder of GeoParquet files, whatever its CRS."""
    if not path.is_dir():
        return [open_file(path, request)]
    from roadwear.gis.folders import open_folder

    return open_folder(path)


def open_file(path: Path, request: Request) -> Source:
    """Open a file, whatever its CRS."""
    reader = reader_of(require_file(path, request.what))
    return replace(reader.open(path, request), files=reader.files(path))


def layers_of(path: Path, what: str) -> list[Layer]:
    """Return the layers or sheets of a file; none if its format has no such thing."""
    return reader_of(require_file(path, what)).layers(path)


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


def refuse_repeats(sources: list[Source]) -> None:
    """Refuse a file that is among the sources twice, under whatever name."""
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
