"""From a mileage series and major roads to NFR rows, a grid and a recalculation table.

All three inputs are synthetic, and describe a made-up region that is laid over a part of Germany:
mileage.csv has its vehicle-km from 1990 to 2050, major-roads.geojson the few roads whose traffic is
known in 2023, and districts.geojson its residents.
"""

from pathlib import Path

import roadwear as rw

HERE = Path(__file__).parent
MILEAGE = HERE / "mileage.csv"

# The NFR rows of every year. Germany's cars turn electric and meet Euro 7 as the years go by.
series = rw.inventory(MILEAGE, fleet="DE", pollutants="PM10,Cu_TSP", nfr="nfr.csv", overwrite=True)
print(series, end="\n\n")

# The grid of one year. What the major roads do not carry is spread by where people live.
# The roads have their own speeds, so their total differs a little until it is scaled to the rows.
gridded = rw.run(
    HERE / "major-roads.geojson",
    year=2023,
    fleet="DE",
    remainder=MILEAGE,
    proxy=HERE / "districts.geojson",
    proxy_column="residents",
    scale_to="nfr.csv",
    grid="emep",
    pollutants="PM10",
)
print(gridded, end="\n\n")
print(gridded.export("gnfr", "gnfr.csv", country="DE", overwrite=True), end="\n\n")

# The recalculation against an earlier submission, which had the factors of the 2013 Guidebook.
earlier = rw.inventory(MILEAGE, factors="emep2013")
options = {"pollutants": "PM2.5,PM10,Pb,Cu", "output": "recalculation.csv", "overwrite": True}
print(rw.compare(earlier, "nfr.csv", **options))
