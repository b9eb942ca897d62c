"""A village with and without a bypass: from a traffic model's output to ADMS and AERMOD.

All inputs are synthetic. `today.csv` and `bypass.csv` stand for two runs of a traffic model, to
which an emission tool has added exhaust. `synthetic.sfc` stands for a day of AERMET's weather.
"""

from pathlib import Path

import roadwear as rw

HERE = Path(__file__).parent
MODEL = {
    "nodes": HERE / "nodes.csv",
    "crs": "EPSG:27700",
    "columns": {
        "link_id": "LINK",
        "name": "ROAD",
        "hdv_share": "HDV_PCT:percent",
        "speed_kmh": "SPEED_KPH",
    },
    # Exhaust alone: a tool's total PM often has wear in it already.
    "add": {"PM2_5_exhaust": "PM_EXHAUST_G_KM_S:g/km/s", "NOx": "NOX_G_KM_S:g/km/s"},
    "keep": ["A", "B"],
}
RUN = {"pollutants": ["PM10", "PM2_5"], "year": 2024, "grid": "EPSG:27700:50", "overwrite": True}
HOURS = {"met": HERE / "synthetic.sfc", "timezone": "Europe/London"}

for case in ("today", "bypass"):
    result = rw.run(HERE / f"{case}.csv", output=case, **MODEL, **RUN)
    print(f"\n{case}, for ADMS: the annual mean of PM10, PM2.5 and NOx")
    print(result.export("adms", f"{case}.spt", overwrite=True))
    print(f"\n{case}, for AERMOD: wear and exhaust as one PM10, in each hour of the met file")
    print(result.export("aermod", f"{case}.inc", source_type="rline", overwrite=True, **HOURS))

change = rw.compare("today", "bypass")
change.save("change", overwrite=True)
print(f"\n{change}")
print("\nChange in kg a year, by road")
print(change.links.groupby("name")[["PM10_change", "NOx_change"]].sum().round().to_string())
print("Open change/report.html in a browser.")
