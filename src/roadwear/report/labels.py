"""Names as readers know them."""

from roadwear.names import ALL_VEHICLES, EXHAUST, OWN, WORN, Name

SOURCE_LABELS = {
    "": "All sources",
    "tyre": "Tyres",
    "brake": "Brakes",
    "road": "Road surface",
    "resuspension": "Resuspension",
    "fuel": "Fuel",
    "oil": "Engine oil",
    EXHAUST: "Exhaust",
    OWN: "Your own figures",
}
CLASS_LABELS = {
    "two_wheeler": "Two-wheelers",
    "car": "Cars",
    "lcv": "Vans",
    "truck": "Trucks",
    "bus": "Buses",
    ALL_VEHICLES: "Not divided by vehicle",
}


def label_of(name: Name) -> str:
    """Write a name for a reader.

    >>> label_of(Name("Cu", "PM2_5", "brake"))
    'Cu in PM2.5 from brakes'
    """
    size = "worn mass" if name.size == WORN else name.size.replace("_", ".")
    what = name._replace(size=size).quantity
    return f"{what} from {SOURCE_LABELS[name.source].lower()}" if name.source else what
