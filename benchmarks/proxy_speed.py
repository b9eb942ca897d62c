"""Time the sharing of synthetic proxies among cells, and hold each case against its target.

    python benchmarks/proxy_speed.py [--only WORD] [--pixels 50000000]

Each case is a process of its own, and fails if its weight is not conserved. The target of a minute
is held against CPU time, which varies less than the wall's. With exactextract installed, it is
timed on one case too.
"""

import argparse
import importlib.util
import math
import sys
from pathlib import Path

from measuring import cost_of

HERE = Path(__file__).parent
MOST_SECONDS, MOST_GIGABYTES = 60, 1
SPARSE = 0.05  # of the pixels have residents
LAMBERT = "+proj=lcc +lat_1=40 +lat_2=55 +lat_0=47 +lon_0=6 +R=6370000"
GRIDS = {"emep": "emep", "eea:1000": "eea:1000", "Lambert 3 km": f"{LAMBERT}:3000"}
LAMBERT_EXTENT = "-300000,-300000,300000,450000"  # with edges, as a WRF domain has
MAPS = {  # CRS and pixel size
    "Mollweide 100 m": ("ESRI:54009", 100),
    "Mollweide 250 m": ("ESRI:54009", 250),
    "degrees 3 s": ("EPSG:4326", 1 / 1200),
    "EPSG:3035 100 m": ("EPSG:3035", 100),
    "EPSG:3035 1 km": ("EPSG:3035", 1000),
    "Lambert 100 m": (LAMBERT, 100),
}
SAME_CRS = {"emep": "degrees 3 s", "eea:1000": "EPSG:3035 100 m", "Lambert 3 km": "Lambert 100 m"}
CASES = [  # map, kind, grid, and a boundary or a peer
    *(
        (name, kind, grid, "")
        for grid in GRIDS
        for name in (SAME_CRS[grid], "Mollweide 100 m")
        for kind in ("dense", "sparse")
    ),
    ("Mollweide 100 m", "dense", "eea:1000", "with a boundary"),
    ("Mollweide 250 m", "dense", "eea:1000", ""),
    ("EPSG:3035 1 km", "dense", "emep", ""),
    ("EPSG:3035 1 km", "sparse", "eea:1000", ""),
    ("EPSG:3035 1 km", "squares", "emep", "with a boundary"),
    ("Mollweide 100 m", "dense", "eea:1000", "by exactextract"),
]


def write_proxy(path: Path, name: str, kind: str, side: int) -> None:
    """Write a raster around 47° N 6° E, or else 400,000 census squares."""
    import geopandas as gpd
    import numpy as np
    import rasterio
    import shapely
    from pyproj import Transformer

    (crs, size), random = MAPS[name], np.random.default_rng(0)
    x, y = Transformer.from_crs(4326, crs, always_xy=True).transform(6.0003, 47.0003)
    if kind == "squares":
        row, column = np.indices((625, 640)).reshape(2, -1)
        west, south = x + (column - 320) * size, y + (row - 312) * size
        squares = shapely.box(west, south, west + size, south + size)
        people = {"people": random.lognormal(3, 1, len(row))}
        return gpd.GeoDataFrame(people, geometry=squares, crs=crs).to_file(path)
    values = random.standard_exponential((side, side), np.float32)
    if kind == "sparse":
        values[random.random((side, side), np.float32) > SPARSE] = -200
    corner = rasterio.Affine(size, 0, x - size * side / 2, 0, -size, y + size * side / 2)
    layout = {"tiled": name.startswith("Mollweide"), "compress": "deflate", "nodata": -200}
    with rasterio.open(path, "w", "GTiff", side, side, 1, crs, corner, "float32", **layout) as file:
        file.write(values, 1)


def write_boundary(path: Path) -> None:
    """Write a country 500 km across, with a ragged border of 200,000 vertices."""
    import geopandas as gpd
    import numpy as np
    import shapely

    angle = np.linspace(0, 2 * np.pi, 200_000, endpoint=False)
    reach = 1 + sum(0.1 * np.sin(3**n * angle) / 2.5 ** (n - 1) for n in range(1, 10))
    land = shapely.Polygon(np.c_[6 + 3.2 * reach * np.cos(angle), 47 + 2.2 * reach * np.sin(angle)])
    gpd.GeoSeries([land], crs=4326).to_file(path)


def share(path: Path, grid_name: str, boundary: Path | None) -> int:
    from roadwear.gridding.definitions import resolve_grid
    from roadwear.remainder.proxy.spreading import spread

    grid = resolve_grid(GRIDS[grid_name], LAMBERT_EXTENT if "Lambert" in grid_name else None)
    shares = spread(path, "people" if path.suffix == ".gpkg" else None, boundary, grid)
    return len(shares.cells.keys)


def share_by_exactextract(path: Path) -> int:
    """Sum the raster within each cell of eea:1000, drawn as a quadrangle on the raster's map."""
    import geopandas as gpd
    import numpy as np
    import rasterio
    import shapely
    from exactextract import exact_extract

    with rasterio.open(path) as raster:
        outline = gpd.GeoSeries([shapely.box(*raster.bounds)], crs=raster.crs).segmentize(1000)
        outline = outline.to_crs(3035)
        west, south, east, north = (outline.total_bounds // 1000).astype(int)
        y, x = np.mgrid[south : north + 1, west : east + 1].reshape(2, -1) * 1000
        cells = gpd.GeoDataFrame(geometry=shapely.box(x, y, x + 1000, y + 1000), crs=3035)
        cells = cells.iloc[np.sort(cells.sindex.query(outline[0], "intersects"))].to_crs(raster.crs)
        sums = exact_extract(raster, cells, "sum", output="pandas", strategy="raster-sequential")
    return int((sums["sum"] > 0).sum())


def do_case(options: argparse.Namespace) -> None:
    name, kind, grid, extra = CASES[options.case]
    side, boundary = math.ceil(math.sqrt(options.pixels)), options.folder / "boundary.gpkg"
    suffix = ".gpkg" if kind == "squares" else ".tif"
    path = options.folder / f"{name.replace(':', '')} {kind} {side}{suffix}"
    if options.write:
        if not path.exists():
            write_proxy(path.with_stem("draft"), name, kind, side)
            path.with_stem("draft").replace(path)
        if not boundary.exists():
            write_boundary(boundary)
    elif extra == "by exactextract":
        print(share_by_exactextract(path))
    else:
        print(share(path, grid, boundary if extra else None))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", default="", help="run the cases whose name has this in it")
    parser.add_argument("--pixels", type=int, default=50_000_000)
    parser.add_argument("--folder", type=Path, default=HERE / "work" / "proxy")
    parser.add_argument("--case", type=int, help=argparse.SUPPRESS)
    parser.add_argument("--write", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.case is not None:
        return do_case(options)
    options.folder.mkdir(parents=True, exist_ok=True)
    print("| proxy | grid | cells | CPU s | wall s | GB |\n" + "| --- " * 6 + "|")
    missed = False
    for number, (name, kind, grid, extra) in enumerate(CASES):
        label, is_peer = f"{name}, {kind} {extra}".strip(), extra == "by exactextract"
        if options.only not in f"{label} {grid}" or (
            is_peer and not importlib.util.find_spec("exactextract")
        ):
            continue
        arguments = "--case", number, "--pixels", options.pixels, "--folder", options.folder
        cost_of(__file__, *arguments, "--write")
        printed, wall, cpu, gigabytes = cost_of(__file__, *arguments)
        is_missed = not is_peer and (cpu > MOST_SECONDS or gigabytes > MOST_GIGABYTES)
        missed |= is_missed
        print(
            f"| {label} | {grid} | {int(printed):,} | {cpu:.1f} | {wall:.1f} | {gigabytes:.2f}"
            f"{' (MISSED)' * is_missed} |",
            flush=True,
        )
    sys.exit(missed)


if __name__ == "__main__":
    main()
