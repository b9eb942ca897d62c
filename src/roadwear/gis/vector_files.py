"""A look at a vector file before GDAL gets it: the right type, whole, small enough, and local."""

import mmap
import re
import struct
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from roadwear.errors import InputError, SeveralLayersError, unknown
from roadwear.files.paths import library_path
from roadwear.gis.geojson import check_geojson
from roadwear.tables.workbook import ZIP_DAMAGE
from roadwear.text import listing

MOST_UNPACKED_BYTES = 20_000_000_000
_SIGNATURES = {
    ".gpkg": ("GeoPackage", rb"SQLite format 3\0"),
    ".geojson": ("GeoJSON", rb"(\xef\xbb\xbf)?\s*\{"),
    ".json": ("GeoJSON", rb"(\xef\xbb\xbf)?\s*\{"),
    ".shp": ("Shapefile", rb"\0\0\x27\x0a"),
    ".fgb": ("FlatGeobuf", rb"fgb.fgb"),
    ".zip": ("zip", rb"PK"),
}
_HEADER_BYTES = 28
_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")


def gdal_address(path: Path, layer: str | None) -> str:
    """Check a file and return the text by which GDAL opens it."""
    suffix = path.suffix.lower()
    if suffix in (".pbf", ".osm"):
        raise InputError(f"{path} has no traffic. Make a network of it with `roadwear prepare`.")
    if suffix not in _SIGNATURES:
        raise InputError(
            f"{path}: files ending in {suffix or 'nothing'!r} are not read as geometry. Give a "
            "GeoPackage, GeoJSON, Shapefile (also zipped), FlatGeobuf, GeoParquet, CSV or xlsx."
        )
    kind, signature = _SIGNATURES[suffix]
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        if not re.match(signature, content[:4096]):
            raise InputError(
                f"{path} is not a {kind} file, whatever its name. Save or download it again"
                f"{', in UTF-8' if kind == 'GeoJSON' else ''}."
            )
        if kind == "GeoJSON":
            check_geojson(path, content)
    if suffix == ".shp":
        _check_shapefile(path)
    if suffix == ".zip":
        return f"/vsizip/{library_path(path)}/{_zipped_shapefile(path, layer)}"
    # The prefix keeps other drivers, some of which fetch what a file names, out of it.
    return f"GeoJSON:{library_path(path)}" if kind == "GeoJSON" else library_path(path)


def companions(path: Path) -> tuple[Path, ...]:
    """Return all files that make up a dataset, the named one first."""
    if path.suffix.lower() != ".shp":
        return (path,)
    beside = (each for each in sorted(path.parent.iterdir()) if each.stem == path.stem)
    return (path, *(each for each in beside if each.suffix.lower() in _SHAPEFILE_PARTS))


def _check_shapefile(path: Path) -> None:
    parts = {}
    for each in companions(path):
        with each.open("rb") as file:
            parts[each.suffix.lower()] = file.read(_HEADER_BYTES), each.stat().st_size
    _check_parts(str(path), parts)


def _check_parts(label: str, parts: dict[str, tuple[bytes, int]]) -> None:
    """Check a Shapefile from the first bytes and the size of each of its files."""
    if missing := [suffix for suffix in (".shx", ".dbf") if suffix not in parts]:
        raise InputError(f"{label} lacks its {listing(missing)}. Copy all files of the Shapefile.")
    if not re.match(_SIGNATURES[".shp"][1], parts[".shp"][0]):
        raise InputError(f"{label} is not a Shapefile, whatever its name. Download it again.")
    for suffix in (".shp", ".shx", ".dbf"):
        header, size = parts[suffix][0].ljust(_HEADER_BYTES, b"\x7f"), parts[suffix][1]
        records, start, width = struct.unpack_from("<IHH", header, 4)
        promised = start + records * width if suffix == ".dbf" else 2 * int.from_bytes(header[24:])
        if size < promised:
            raise InputError(f"{label}: its {suffix} is cut short. Save or download it again.")


@contextmanager
def _opened_zip(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except InputError:
        raise
    except ZIP_DAMAGE:
        raise InputError(
            f"{path} is not a whole zip file, or it is locked. Download it again, or unpack it."
        ) from None


def zipped_shapefiles(path: Path) -> list[PurePosixPath]:
    """Return the Shapefiles in a zip file that is within the limit."""
    with _opened_zip(path) as archive:
        members = archive.infolist()
    if sum(member.file_size for member in members) > MOST_UNPACKED_BYTES:
        raise InputError(
            f"{path} unpacks to more than {MOST_UNPACKED_BYTES:,} bytes, which is the limit. "
            "Unpack it, and give the file that holds the roads."
        )
    inside = [PurePosixPath(member.filename) for member in members]
    shapes = [each for each in inside if each.suffix.lower() == ".shp" and each.name[0] != "."]
    if not shapes:
        raise InputError(f"{path} holds no Shapefile. Unpack it, and give the file of the roads.")
    return shapes


def _zipped_shapefile(path: Path, layer: str | None) -> str:
    shapes = zipped_shapefiles(path)
    chosen = [each for each in shapes if layer in (None, each.stem)]
    names = [each.stem for each in shapes]
    if not chosen:
        raise unknown("layer", str(layer), names, where=str(path))
    if len({each.stem for each in chosen}) > 1:
        raise SeveralLayersError(f"{path} has the layers {listing(names)}.")
    if len(chosen) > 1:
        raise InputError(f"{path} has {listing(chosen)}. Unpack it, and name one of them.")
    parts = {}
    with _opened_zip(path) as archive:
        for member in archive.infolist():
            name = PurePosixPath(member.filename)
            if (name.parent, name.stem) == (chosen[0].parent, chosen[0].stem):
                with archive.open(member) as file:
                    parts[name.suffix.lower()] = file.read(_HEADER_BYTES), member.file_size
                    # GDAL passes over damage that only the checksum at the end shows.
                    while file.read(1 << 22):
                        pass
    _check_parts(f"{chosen[0].name} in {path}", parts)
    return str(chosen[0])
