"""Every number in the packaged tables, against the text of its publication."""

import csv
import math
import re

import pytest
from support import ROOT, shared

from roadwear.emissions.factors import DATA, SETS, printed_rows

SIZES = ["TSP", "PM10", "PM2_5", "PM1", "PM0_1"]
CLASSES = ["two_wheeler", "car", "lcv", "heavy"]
NUMBER = r"\d+(?:\.\d+)?"
# Rows that only name a type or say which is the default, and our own stated choices.
CHOICES = {
    ("default", "", "truck", "axles"): 4,
    ("default", "", "bus", "axles"): 2,
    ("default", "", "heavy", "load_factor"): 0.5,
}


def text_of(name):
    return shared(f"sources/{name}.txt").read_text("utf-8")


def table(text, heading):
    """Return the cells of the lines with tabs between a heading and the next."""
    start = list(re.finditer(rf"^\W*{heading}", text, re.MULTILINE))[-1].end()
    body = re.split(r"^\W*Tab(?:le|\.) [\dBE]", text[start:], maxsplit=1, flags=re.MULTILINE)[0]
    return [line.split("\t") for line in body.splitlines()[1:] if "\t" in line]


def numbers(text):
    return tuple(map(float, re.findall(NUMBER, text)))


def number(cell):
    return float(cell.replace(" ", "")) if cell.strip(" -") else None


def found(text, pattern):
    return [float(each) for each in re.search(pattern.replace("#", f"(-?{NUMBER})"), text).groups()]


def types_named(label, edition):
    words = re.findall(r"\w+", label.lower())
    if words[0] == "passenger":
        return ["_".join(["car", *words[2:]])]
    if words[0] == "light":
        return [f"lcv_n1_{each}" for each in words[4:]] if edition == "2023" else ["lcv"]
    return {"two": ["two_wheeler"], "heavy": ["heavy"]}.get(words[0], [])


def guidebook(edition):
    text, new = text_of(f"guidebook-{edition}"), edition == "2023"
    rows = dict(CHOICES)
    headings = {
        "tyre": (r"Table 3-\d TSP .* tyre wear", r"Table 3-\d Size distribution of tyre"),
        "brake": (r"Table 3-\d TSP .* brake wear", r"Table 3-\d Size distribution of brake"),
        "road": (r"Table 3-\d TSP .* road surface", r"Table 3-\d Size distribution of road"),
    }
    for source, (of_tsp, of_sizes) in headings.items():
        for label, value, *rest in table(text, of_tsp):
            for vehicle in types_named(label, edition):
                span = numbers(rest[0]) if source != "road" else ()
                if value.startswith("Equation"):
                    rows["heavy_range", source, vehicle, ""] = (None, *span)
                    continue
                rows["tsp", source, vehicle, ""] = (float(value), *span)
                if new and source == "brake":
                    rows["pn10", source, vehicle, ""] = float(rest[1])
        shares = [row[1] for row in table(text, of_sizes) if re.fullmatch(NUMBER, row[1])]
        rows |= {("size", source, "", size): float(each) for size, each in zip(SIZES, shares)}  # noqa: B905

    for source, heading in {"tyre_brake": "Table 3-1 Tier", "road": "Table 3-2 Tier"}.items():
        cells = [row for row in table(text, heading) if "g km" in "".join(row)]
        keys = [(vehicle, size) for vehicle in CLASSES for size in SIZES[:3]]
        for key, row in zip(keys, cells, strict=True):
            rows["tier1", source, *key] = (float(row[2]), float(row[4]), float(row[5]))
    fractions = table(text, "Table 3-3 Tier 1 BC" if new else "Table B.2")[1:5]
    for vehicle, row in zip(CLASSES, fractions, strict=True):
        rows["tier1_content", "tyre_brake", vehicle, "BC"] = float(row[1])
    return rows | contents(text, new) | equations(text, new)


def contents(text, new):
    rows = {}
    spelling = {"Cl-": "Chloride", "EC": "BC", "Mg2+": "Mg"}
    for label, *cells in table(text, r"Table 3-1\d Composition"):
        species = spelling.get(label, label.rstrip("+-"))
        for source, own in (("tyre", cells[:3]), ("brake", cells[3:6])):
            if re.fullmatch(NUMBER, own[0] if own else "") and len(cells) == 6:
                rows["content", source, "", species] = numbers(" ".join(own))
    # The one range whose maximum is under its mean is taken as unknown.
    assert rows["content", "brake", "", "Ni"] == (327, 80, 60)
    rows["content", "brake", "", "Ni"] = 327
    pahs = table(text, r"Table 3-\d+ Brake and tyre debris")[1:4]
    for species, (_, tyre, brake) in zip(["BaP", "BbF", "BkF"], pahs, strict=True):
        rows["content", "tyre", "", species] = float(tyre)
        rows["content", "brake", "", species] = float(brake)

    def within(fraction, percent):
        return tuple(
            1e6 * float(fraction) * (1 + side * float(percent) / 100) for side in (0, -1, 1)
        )

    if new:
        _, bc, oc, percent = table(text, "Table 3-11 BC")[1]
        rows["content", "road", "", "BC"] = within(bc, percent)
        rows["content", "road", "", "OC"] = within(oc, percent)
    else:
        for label, fraction, percent in table(text, "Table B.1")[1:3]:
            rows["content", label.split()[0].lower(), "", "BC"] = within(fraction, percent)
    return rows


def equations(text, new):
    flat = re.sub(r"\\(text|mathrm|q?quad|cdot|times|leq?)\b|[\s{}$&()\\]", "", text)
    car = "car_ice_medium" if new else "car"
    rows = {("heavy_scale", "tyre", "heavy", car): 1}  # equation 3 has no constant but the axles
    (rows["reference_axles", "tyre", "heavy", ""],) = found(flat, "fracN_axle#LCF_T")
    (rows["heavy_scale", "brake", "heavy", car],) = found(flat, "EF_TSP,B,HDV=#LCF_B")
    for source, letter in (("tyre", "T"), ("brake", "B")):
        load = found(flat, rf"LCF_{letter}=#\+#LF")
        rows["load", source, "heavy", "intercept"], rows["load", source, "heavy", "slope"] = load
        curve = {
            ("from_kmh", "below"): rf"V<#km/h:S_{letter}V=(\d\.\d\d)",
            ("slope", "intercept"): rf"S_{letter}V=#V\+(\d\.\d\d)",
            ("to_kmh", "above"): rf"V>#km/h:S_{letter}V=(\d\.\d\d\d)",
        }
        for items, pattern in curve.items():
            for item, value in zip(items, found(flat, pattern), strict=True):
                rows["speed", source, "", item] = value
    if new:
        rows["studded", "road", "light", ""] = (None, *found(text, "wear between # and # times"))
        rows["pn10_per_gram", "brake", "heavy", ""] = 6.7e11  # see test_particle_number
    return rows


def denmark():
    text = text_of("neri-780")
    trucks = ["gasoline", "3_5_to_7_5t", "7_5_to_16t", "16_to_32t", "over_32t"]
    rest = [*(f"truck_{each}" for each in trucks), "bus_urban", "bus_coach"]
    rest += ["two_wheeler_moped", "two_wheeler_motorcycle"]
    by_fuel = ["car_gasoline", "car_diesel", "lcv_gasoline", "lcv_diesel", *rest]
    gasoline = ["car_gasoline", "lcv_gasoline", "truck_gasoline", "two_wheeler"]

    def lines(heading, label, vehicles):
        cells = [row[3:] for row in table(text, heading) if label in "\t".join(row[:3])]
        return [dict(zip(vehicles, map(number, row), strict=False)) for row in cells]

    def table_16(label):
        return lines("Table 16 Calc", label, ["car", "lcv", *rest])

    rows = {("wear_rate", "tyre", each, ""): rate for each, rate in table_16("(eT)")[0].items()}
    for road, speeds in zip(["urban", "rural", "highway"], table_16("Trip speed"), strict=True):
        for vehicle, km in table_16(f"Total {road} mileage")[0].items():
            if km:
                rows["mix_km", "tyre", vehicle, road] = km
                rows["mix_speed", "tyre", vehicle, road] = speeds[vehicle]
    (km,) = table_16("(MT)")
    for name in ("two_wheeler", "car", "lcv", "truck", "bus"):
        rows["class_share", "", name, ""] = sum(km[each] for each in km if each.startswith(name))
    (fuel,) = lines("Table 3 Heavy", "All\ttonnes", by_fuel)
    (oil,) = lines("Table 7 Heavy", "All\ttonnes", by_fuel)
    for vehicle in by_fuel:
        rows["vehicle", "", vehicle, vehicle.split("_")[0].replace("two", "two_wheeler")] = (
            km.get(vehicle) or oil[vehicle]
        )
        kind = vehicle[:3]
        own_km = km.get(vehicle) or km[kind] * oil[vehicle] / sum(
            oil[f"{kind}_{each}"] for each in ("gasoline", "diesel")
        )
        for source, tonnes in (("fuel", fuel[vehicle]), ("oil", oil[vehicle])):
            rows |= {("burnt", source, vehicle, ""): tonnes * 1e6 / own_km} if tonnes else {}

    rows["tsp", "brake", "heavy", ""] = lines("Table 23 Calc", "TSP", ["", "", "truck"])[0]["truck"]
    rows["worn_share", "tyre", "", "PM10"] = found(text, "assumed that # % of total wear")[0] / 100
    rows["worn_share", "brake", "", "TSP"] = found(text, "air to be # % of total")[0] / 100
    for metal, cell in table(text, "Table 12 Metal")[1:8]:
        rows["content", "tyre", "", metal] = float(cell)
    car, heavy = (
        number(each) for each in re.search(r"Zn\t([\d ]+)\(car\)/([\d ]+)", text).groups()
    )
    for vehicle, zinc in {"light": car, "heavy": heavy, "truck_gasoline": car}.items():
        rows["content", "tyre", vehicle, "Zn"] = zinc
    for label, *cells in table(text, "Table 22 Metal")[1:]:
        for vehicle, cell in zip(["light", "truck", "bus"], cells, strict=True):
            rows["content", "brake", vehicle, label[:2]] = number(cell)
    for metal, filler, binder, _ in table(text, "Table 34 Road")[3:10]:
        rows["content", "road", "", metal] = 0.95 * number(filler) + 0.05 * (number(binder) or 0)
    for _, metal, diesel, petrol in table(text, "Table 2 Metal")[1:]:
        rows["content", "fuel", "", metal] = float(diesel)
        rows |= {("content", "fuel", each, metal): float(petrol) for each in gasoline}
    (lead,) = found(text, "the airborne share is # %")
    rows |= {("airborne", "fuel", each, "Pb"): lead / 100 for each in gasoline}
    # Table 6 has its two fuels the wrong way round: Table 7 is what the inventory used.
    for _, metal, diesel, petrol in table(text, "Table 6 Metal")[1:]:
        if diesel != "n.a.":
            rows["content", "oil", "", metal] = number(diesel)
        if diesel != petrol:
            rows |= {("content", "oil", each, metal): number(petrol) for each in gasoline}
    ours = {("size", source, "", size): 1 for source in ("fuel", "oil") for size in SIZES[1:3]}
    return rows | ours


def germany():
    lines = table(text_of("germany-iir-road-abrasion").replace(",", "."), "Table 1: Emission")
    columns = {"car": 0, "lcv": 1, "truck": 2, "bus": 3, "two_wheeler": 5}
    items = ["PM2_5", "PM10", "TSP", *(row[0] for row in lines[5:])]
    rows = {}
    for item, row in zip(items, lines[2:], strict=True):
        for vehicle, column in columns.items() if row[2] != "NA" else ():
            cell = row[2 + column]
            rows["rate", "road", vehicle, item] = float(cell)
            if item not in SIZES:  # headed µg/km but in mg/km, and rounded from the digits we have
                half_digit = 0.5001 * 10 ** (3 - len(cell.partition(".")[2]))
                rows["rate", "road", vehicle, item] = pytest.approx(
                    1e3 * float(cell), abs=half_digit
                )
    return rows


def switzerland():
    text = text_of("gehrig-2004").replace("Birrhald", "Birrhard")
    rows = {("size", "resuspension", "", "PM10"): 1}
    measured = iter(table(text, "Tab. 6:")[1:])
    for label, *_, speeds in table(text, "Tab. 1:")[1:]:
        site = label.split()[0].lower()
        for vehicle, speed in zip(("light", "heavy"), speeds.split("/"), strict=True):
            row = next(measured)
            assert row[0].lower().startswith(site) or vehicle == "heavy"
            rows["measured", "resuspension", vehicle, site] = float(row[-1])
            rows["site_speed", "resuspension", vehicle, site] = (
                25 if speed == "0-50" else int(speed)
            )
    return rows


READERS = {
    "emep2023": lambda: guidebook("2023"),
    "emep2013": lambda: guidebook("2013"),
    "dk2010": denmark,
    "de-iir": germany,
    "ch2004": switzerland,
}


@pytest.mark.parametrize("name", SETS)
def test_table_holds_the_numbers_of_its_publication_and_no_others(name):
    published = READERS[name]()
    packaged = {
        row[:4]: [None if math.isnan(each) else each for each in row[4:7]]
        for row in printed_rows(name)
        if not all(map(math.isnan, row[4:7]))
        and not (name.startswith("emep") and row.parameter in ("vehicle", "battery"))
    }
    assert packaged.keys() == published.keys()
    for key, figures in published.items():
        figures = [*(figures if isinstance(figures, tuple) else [figures]), None, None][:3]
        rounding = 5e-6 if key[0] == "burnt" else 1e-12
        expected = [
            pytest.approx(each, rel=rounding) if isinstance(each, float) else each
            for each in figures
        ]
        assert packaged[key] == expected, key


@pytest.mark.parametrize("name", SETS)
def test_every_row_is_cited_and_stands_once(name):
    rows = printed_rows(name)
    assert all(row.reference for row in rows)
    assert len({row[:4] for row in rows}) == len(rows)


def test_the_danish_example_and_fleet_copy_the_report():
    text = text_of("neri-780")
    with (ROOT / "examples/denmark-2007/published.csv").open() as file:
        _, *rows = csv.reader(file)
    printed = table(text, "Table ES2 Total")[1:10]
    assert [[row[0], *map(number, row[1:])] for row in rows] == [
        [row[0], *map(number, row[1:])] for row in printed
    ]
    with (DATA.parents[1] / "fleets/data/denmark-2007.csv").open(encoding="utf-8") as file:
        fleet = {row["vehicle"]: 1e6 * float(row["share"]) for row in csv.DictReader(file)}
    classes = {key[2]: km for key, km in denmark().items() if key[0] == "class_share"}
    assert fleet == pytest.approx(classes)
