"""A GeoDataFrame in degrees, saved in each format that is read."""

import gzip
import json
import shutil
import warnings
import zipfile

import pyogrio
import pytest
import shapely
import xlwt

from roadwear.gis.formats import companions

KINDS = [".gpkg", ".geojson", ".geojson.gz", ".shp", ".zip", ".gdb", ".gdb.zip", ".fgb", ".parquet"]
KINDS += [".esri.json", ".socrata.json", ".topojson", ".kml", ".kmz", ".gml", ".gml.gz", ".xml"]
KINDS += [".tab", ".mif", ".csv", ".xlsx", ".xls", ".ods"]
_GDAL = {
    ".gdb": {"driver": "OpenFileGDB"},
    ".xml": {"driver": "GML"},
    ".kml": {"driver": "KML"},
    ".tab": {"driver": "MapInfo File", "layer_options": {"ENCODING": "CP1252"}},
    ".mif": {"driver": "MapInfo File", "layer_options": {"ENCODING": "CP1252"}},
}


def saved(frame, path):
    """Save a frame in the format that the path's ending stands for, and return the path."""
    kind = "".join(path.suffixes)
    if kind == ".kml" and "LIBKML" not in pyogrio.list_drivers():
        pytest.skip("this pyogrio, which has no LIBKML, shifts the columns when it writes KML")
    rows = json.loads(frame.drop(columns="geometry").to_json(orient="records"))
    if path.suffix == ".gz":
        path.write_bytes(gzip.compress(saved(frame, path.with_suffix("")).read_bytes()))
    elif kind == ".gdb.zip":
        folder = saved(frame, path.with_suffix(""))
        shutil.make_archive(folder, "zip", folder.parent, folder.name)
    elif kind in (".zip", ".kmz"):
        inner = saved(frame, path.with_suffix(".shp" if kind == ".zip" else ".kml"))
        with zipfile.ZipFile(path, "w") as archive:
            for part in companions(inner):
                archive.write(part, part.name)
    elif kind in (".csv", ".xlsx", ".xls", ".ods"):
        table = frame.to_wkt(rounding_precision=-1)
        _save_table(table.assign(geometry="SRID=4326;" + table.geometry), path)
    elif kind in _JSON:
        path.write_text(json.dumps(_JSON[kind](rows, frame.geometry)))
    elif kind == ".parquet":
        frame.to_parquet(path)
    else:
        with warnings.catch_warnings(action="ignore"):
            frame.to_file(path, **_GDAL.get(kind, {}))
    return path


def save_xls(path, sheets, formats=()):
    """Save rows by sheet name. `formats` has a number format by (row, column)."""
    book, formats = xlwt.Workbook(), dict(formats)
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                sheet.write(r, c, value, xlwt.easyxf(num_format_str=formats.get((r, c), "General")))
    book.save(path)
    return path


def _save_table(table, path):
    if path.suffix == ".xls":
        save_xls(path, {"Sheet1": [list(table), *table.to_numpy().tolist()]})
    else:
        (table.to_csv if path.suffix == ".csv" else table.to_excel)(path, index=False)


def _esri(rows, shapes):
    def geometry(shape):
        xy = shapely.get_coordinates(shape).tolist()
        point = dict(zip("xy", xy[0], strict=True))
        return [point, {"paths": [xy]}, {"rings": [xy]}][shapely.get_dimensions(shape)]

    pairs = zip(rows, map(geometry, shapes), strict=True)
    features = [{"attributes": row, "geometry": each} for row, each in pairs]
    return {"spatialReference": {"wkid": 4326}, "features": features}


def _socrata(rows, shapes):
    return [
        {name: str(cell) for name, cell in row.items()} | {"the_geom": shape.__geo_interface__}
        for row, shape in zip(rows, shapes, strict=True)
    ]


def _topology(rows, shapes):
    arcs = [shapely.get_coordinates(shape).tolist() for shape in shapes]
    members = [
        {"type": shape.geom_type, "properties": row}
        | [{"coordinates": arcs[n][0]}, {"arcs": [n]}, {"arcs": [[n]]}][
            shapely.get_dimensions(shape)
        ]
        for n, (row, shape) in enumerate(zip(rows, shapes, strict=True))
    ]
    layer = {"type": "GeometryCollection", "geometries": members}
    return {"type": "Topology", "arcs": arcs, "objects": {"roads": layer}}


_JSON = {".esri.json": _esri, ".socrata.json": _socrata, ".topojson": _topology}
