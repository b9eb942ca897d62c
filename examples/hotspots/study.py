"""Where the synthetic sample town's wear is worst, why, and who lives there.

The districts, residents and schools are invented here. A real study reads the city's own files.
"""

from pathlib import Path

import geopandas as gpd
import numpy as np
import rasterio
import shapely

import roadwear as rw

TOWN = Path(__file__).parents[2] / "networks" / "sample-town.geojson"
CRS = "EPSG:3035"
centre = gpd.GeoSeries([shapely.Point(10.092, 50.096)], crs="EPSG:4326").to_crs(CRS)[0]

old_town, town = centre.buffer(700), centre.buffer(2400)
north = shapely.box(centre.x - 3000, centre.y, centre.x + 3000, centre.y + 3000)
districts = {
    "Old Town": old_town,
    "North": town & north - old_town,
    "South": town - north - old_town,
}
gpd.GeoDataFrame({"name": list(districts)}, geometry=list(districts.values()), crs=CRS).to_file(
    "districts.gpkg"
)

# Residents per hectare, thinning out from 90 in the centre.
offset_m = np.arange(-5950, 6000, 100)
residents = 90 * np.exp(-(offset_m[:, None] ** 2 + offset_m**2) / 1400**2)
corner = rasterio.Affine(100, 0, centre.x - 6000, 0, -100, centre.y + 6000)
with rasterio.open("residents.tif", "w", "GTiff", 120, 120, 1, CRS, corner, "float32") as raster:
    raster.write(residents, 1)

# Three schools by their entrances, and a hospital by its grounds.
x, y = centre.x, centre.y
places = {
    "Market School": shapely.Point(x + 40, y + 60),
    "Garden School": shapely.Point(x + 900, y + 900),
    "Meadow School": shapely.Point(x - 450, y - 380),
    "Hospital": shapely.box(x - 1150, y + 80, x - 900, y + 300),
}
gpd.GeoDataFrame({"name": list(places)}, geometry=list(places.values()), crs=CRS).to_file(
    "receptors.gpkg"
)

result = rw.run(TOWN, grid="eea:100", pollutants=["PM10", "Cu_PM10"], output="town", overwrite=True)

dust = result.hotspots(
    "PM10", zones="districts.gpkg", population="residents.tif", receptors="receptors.gpkg"
)
dust.save("hotspots.gpkg", overwrite=True)
print(dust)

copper = result.hotspots("Cu_PM10")
by_people = result.hotspots("PM10", population="residents.tif", rank_by="residents")
lived_by, receptor = by_people.corridors.iloc[0], dust.receptors.iloc[0]
print(f"\nMost PM10 per km: {dust.corridors.name[0]}.")
print(f"Most copper per km: {copper.corridors.name[0]}, as slow traffic brakes more.")
print(f"First by residents: {lived_by['name']}, with {lived_by.residents:,.0f} within 100 m.")
print(f"Most PM10 nearby: {receptor.receptor}, {receptor.kg:.0f} kg, led by {receptor.main_road}.")

result.plot("Cu_PM10").figure.savefig("copper.png")
print("Open town/report.html in a browser, or hotspots.gpkg in QGIS.")
