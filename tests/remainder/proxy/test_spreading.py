import geopandas as gpd
import shapely
from pytest import approx

from roadwear.files.paths import InMemory
from roadwear.gridding.definitions import resolve_grid
from roadwear.remainder.proxy.spreading import spread


def test_a_polygon_is_split_by_area():
    shape = shapely.box(4_000_500, 3_000_000, 4_002_500, 3_001_000)
    frame = gpd.GeoDataFrame({"people": [7]}, geometry=[shape], crs=3035)
    grid = resolve_grid("eea:1000", "4000000,3000000,4002000,3001000")
    shares = spread(InMemory(frame, "proxy"), "people", None, grid)
    assert shares.cells.values[0] == approx([0.25, 0.5])
    assert shares.outside == approx(0.25)
