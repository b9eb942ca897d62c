"""GeoPackage, GeoJSON, Shapefile and FlatGeobuf as sources, read through GDAL."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from roadwear.errors import InputError, SeveralLayersError, unknown
from roadwear.files.outputs import require_file
from roadwear.gis.source import BATCH_LINKS, GEOMETRY, Source, declared_crs
from roadwear.gis.vector_files import companions, gdal_address, zipped_shapefiles
from roadwear.text import listing

_DAMAGE = (DataSourceError, DataLayerError, pa.ArrowException, OSError, UnicodeError)


def open_with_gdal(path: Path, layer: str | None) -> Source:
    """Open one layer of a vector file."""
    address = gdal_address(path, layer)
    with reading(path):
        layer = choose_layer(path, address, layer)
        options = _encoding_options(address, layer)
        info = pyogrio.read_info(address, layer=layer, **options)
        # A GeoPackage's key is not among its fields, but may well be the link's id.
        key = info["fid_column"] if info["fid_column"] not in info["fields"] else ""
        with pyogrio.open_arrow(
            address, layer, return_fids=bool(key), use_pyarrow=True, **options
        ) as opened:
            geometry_name = opened[0]["geometry_name"] or "wkb_geometry"
            schema = pa.schema(field for field in opened[1].schema if field.name != geometry_name)
    count = info["features"] if info["features"] >= 0 else None
    # A Shapefile calls its multi-part lines LineString too.
    is_single = info["geometry_type"].split()[0] == "LineString" and "Shape" not in info["driver"]
    return Source(
        str(path),
        companions(path),
        declared_crs(info["crs"]),
        schema,
        "LineString" if is_single else "Unknown",
        count,
        _GdalReader(path, address, layer, geometry_name, key, count, options),
    )


def _encoding_options(address: str, layer: str) -> dict[str, str]:
    """Read a Shapefile of no stated encoding as UTF-8 or, failing that, as Windows-1252."""
    if not address.lower().endswith(".shp"):
        return {}
    try:
        if pyogrio.read_info(address, layer=layer)["encoding"] != "UTF-8":
            with pyogrio.open_arrow(
                address, layer, read_geometry=False, use_pyarrow=True
            ) as opened:
                for batch in opened[1]:
                    _check_text(batch)
    except UnicodeError:
        return {"ENCODING": "CP1252"}
    return {}


def _check_text(batch: pa.RecordBatch) -> None:
    """GDAL hands on a file's bytes as text, whatever they are."""
    for name, column in zip(batch.schema.names, batch.columns, strict=True):
        try:
            if pa.types.is_string(column.type):
                column.validate(full=True)
        except pa.ArrowInvalid:
            raise UnicodeError(name) from None


def layers_of(path: Path) -> list[tuple[str, str, int]]:
    """Return the name, geometry type and row count of each layer that has geometry."""
    require_file(path, "network")
    is_zip = path.suffix.lower() == ".zip"
    addresses = [gdal_address(path, s.stem) for s in zipped_shapefiles(path)] if is_zip else []
    with reading(path):
        return [
            (name, kind, _count(address, name))
            for address in addresses or [gdal_address(path, None)]
            for name, kind in pyogrio.list_layers(address)
            if kind
        ]


def _count(address: str, layer: str) -> int:
    return int(pyogrio.read_info(address, layer, force_feature_count=True)["features"])


def choose_layer(path: Path, address: str, layer: str | None) -> str:
    """Return the named layer, or the only one that has geometry."""
    layers = [str(name) for name, kind in pyogrio.list_layers(address) if kind]
    if not layers:
        raise InputError(f"{path} has no layer with geometry. Give a file of road lines.")
    if layer is None and len(layers) > 1:
        raise SeveralLayersError(f"{path} has the layers {listing(layers)}.")
    if layer is not None and layer not in layers:
        raise unknown("layer", layer, layers, where=str(path))
    return layer or layers[0]


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn GDAL's complaints about a file into one message."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except _DAMAGE as error:
        raise _damaged(path, error) from None


def _damaged(path: Path, error: object) -> InputError:
    if isinstance(error, UnicodeError):
        return InputError(f"{path} has text that is not in UTF-8. Save it again in that encoding.")
    cause = str(error).split(";")[0].partition("\n")[0].rstrip(".")
    return InputError(
        f"{path} cannot be read: {cause}. It may be cut short; save or download it again."
    )


@dataclass(frozen=True)
class _GdalReader:
    path: Path
    address: str
    layer: str
    geometry_name: str
    key: str
    count: int | None
    options: dict[str, str]

    def __call__(self, columns: Sequence[str]) -> Iterator[pa.RecordBatch]:
        stored = [self.geometry_name if name == GEOMETRY else name for name in columns]
        seen = 0
        try:
            with pyogrio.open_arrow(
                self.address,
                self.layer,
                columns=[name for name in columns if name not in (GEOMETRY, self.key)],
                read_geometry=GEOMETRY in columns,
                return_fids=self.key in columns,
                batch_size=BATCH_LINKS,
                use_pyarrow=True,
                **self.options,
            ) as (_, batches):
                for batch in batches:
                    _check_text(batch)
                    seen += len(batch)
                    arrays = [getattr(batch[name], "storage", batch[name]) for name in stored]
                    yield pa.record_batch(arrays, list(columns))
        except _DAMAGE as error:
            raise _damaged(self.path, error) from None
        # A Shapefile counts its deleted records too, and reports damage as missing geometry.
        if self.count not in (None, seen) and self.path.suffix.lower() not in (".shp", ".zip"):
            raise _damaged(self.path, f"it promises {self.count:,} rows and holds {seen:,}")
