"""A synthetic country for the tests of the remainder: two roads, a table and two districts."""

import geopandas as gpd
import pandas as pd
import shapely
from support import links

import roadwear as rw

COLUMNS = ["vehicle", "road_type", "vehicle_km", "speed_kmh"]
# Light traffic is 80 % cars and 20 % vans, and heavy traffic 75 % trucks and 25 % buses.
TABLE = pd.DataFrame(
    [
        ("car", "urban", 40e6, 30),
        ("car", "rural", 30e6, 70),
        ("car", "motorway", 10e6, 110),
        ("lcv", "urban", 12e6, 30),
        ("lcv", "motorway", 8e6, 100),
        ("truck", "rural", 3e6, 65),
        ("truck", "motorway", 3e6, 85),
        ("bus", "urban", 2e6, 20),
    ],
    columns=COLUMNS,
)
# Each is one cell of the EMEP grid. The roads lie in the first, and in a cell without people.
DISTRICTS = gpd.GeoDataFrame(
    {"people": [1, 3], "code": ["DE", "CZ"]},
    geometry=[shapely.box(10, 50, 10.1, 50.1), shapely.box(10.3, 50, 10.4, 50.1)],
    crs="EPSG:4326",
)
WEST, EMPTY, EAST = (10.05, 50.05), (10.15, 50.05), (10.35, 50.05)


def roads(vehicle_km=(10e6, 5e6), **fields):
    """Return two links that drive so much in 365 days, 10 % of it heavy."""
    lines = [[(x, y), (x + 0.01, y)] for x, y in (WEST, EMPTY)]
    return links(*lines, km=1, aadt=[km / 365 for km in vehicle_km], **fields)


def run(network=None, table=TABLE, **options):
    """Run a network with a remainder. An option that is None is left out."""
    columns = {"length_km": "km"} | options.pop("columns", {})
    given = {"remainder": table, "proxy": DISTRICTS, "proxy_column": "people"} | options
    given = {key: value for key, value in given.items() if value is not None}
    return rw.run(roads() if network is None else network, columns=columns, **given)


def pm10(table, **options):
    """Return the inventory's PM10 for a table."""
    return rw.inventory(table, pollutants="PM10", **options).totals.value.sum()


def ledger(result, name="PM10"):
    return result.record["balance"][name]
