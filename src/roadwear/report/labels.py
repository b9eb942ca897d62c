"""Names as readers know them."""

from roadwear.names import MASS, NUMBER, WORN, Name

SOURCE_LABELS = {
    "": "All sources",
    "tyre": "Tyres",
    "brake": "Brakes",
    "road": "Road surface",
    "resuspension": "Resuspension",
    "fuel": "Fuel",
    "oil": "Engine oil",
}
CLASS_LABELS = {
    "two_wheeler": "Two-wheelers",
    "car": "Cars",
    "lcv": "Vans",
    "truck": "Trucks",
    "bus": "Buses",
}


def label_of(name: Name) -> str:
    """Write a name for a reader.

    >>> label_of(Name("Cu", "PM2_5", "brake"))
    'Cu in PM2.5 from brakes'
    """
    size = "worn mass" if name.size == WORN else name.size.replace("_", ".")
    what = size if name.species in (MASS, NUMBER) else f"{name.species} in {size}"
    return f"{what} from {SOURCE_LABELS[name.source].lower()}" if name.source else what
