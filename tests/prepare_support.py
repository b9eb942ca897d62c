"""Made-up roads and count points, drawn in metres."""

import geopandas as gpd
import pandas as pd
import shapely

from roadwear.prepare.network import prepare_network

# Centred on the drawing, so that a metre on paper is a metre on the ground.
PLANE = "+proj=tmerc +lat_0=50 +lon_0=10 +ellps=WGS84"


def way(*vertices, **tags):
    """Return one row. It is a two-way primary road unless its tags say otherwise."""
    return {"highway": "primary", "oneway": "no", "geometry": shapely.LineString(vertices)} | tags


def stretch(first_km, last_km, y=0, **tags):
    """Return a road along the x axis, in links of 1 km."""
    return [way((1000 * x, y), (1000 * x + 1000, y), **tags) for x in range(first_km, last_km)]


def roads(*rows):
    return gpd.GeoDataFrame(list(rows), crs=PLANE)


def with_counts(folder, network, *points, **options):
    """Prepare a network with points given as (x, y, aadt) and a dictionary of other cells."""
    rows = [{"x": x, "y": y, "aadt": aadt, **more} for x, y, aadt, more in points]
    pd.DataFrame(rows).to_csv(folder / "counts.csv", index=False)
    return prepare_network(network, counts=folder / "counts.csv", count_crs=PLANE, **options)
