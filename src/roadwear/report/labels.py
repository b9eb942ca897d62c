"""Names as readers know them."""

from roadwear.names import ALL_VEHICLES, EXHAUST, NUMBER_SIZE, OWN, WORN, Name

SOURCE_LABELS = {
    "": "All sources",
    "tyre": "Tyres",
    "brake": "Brakes",
    "road": "Road surface",
    "studs": "Studded tyres",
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
SIZE_MEANINGS = {
    "TSP": "TSP, total suspended particles, is all the dust that gets into the air, of any size.",
    "PM10": "PM10 is particles under 10 micrometres across, which people breathe in.",
    "PM2_5": "PM2.5 is particles under 2.5 micrometres across, which reach deep into the lungs.",
    "PM1": "PM1 is particles under 1 micrometre across.",
    "PM0_1": "PM0.1 is ultrafine particles, under 0.1 micrometres across.",
    NUMBER_SIZE: "PN10 is the number of particles over 10 nanometres across.",
    WORN: "Worn mass is all that wears off, also what never gets into the air.",
}
SPECIES_WORDS = dict(
    pair.replace("_", " ").split(":")
    for pair in """As:arsenic Cd:cadmium Cr:chromium Cu:copper Hg:mercury Ni:nickel Pb:lead
    Se:selenium Zn:zinc Ag:silver Al:aluminium Ba:barium Br:bromine Ca:calcium Cl:chlorine Co:cobalt
    Fe:iron K:potassium Li:lithium Mg:magnesium Mn:manganese Mo:molybdenum Na:sodium P:phosphorus
    Rb:rubidium S:sulphur Sb:antimony Si:silicon Sn:tin Sr:strontium Ti:titanium V:vanadium
    BC:black_carbon OC:organic_carbon Chloride:chloride NH4:ammonium NO3:nitrate SO4:sulphate
    BaP:benzo[a]pyrene BbF:benzo[b]fluoranthene BkF:benzo[k]fluoranthene
    IcdP:indeno[1,2,3-cd]pyrene""".split()  # noqa: SIM905 - a table reads better than 42 lines
)


def label_of(name: Name) -> str:
    """Write a name for a reader.

    >>> label_of(Name("Cu", "PM2_5", "brake"))
    'Cu in PM2.5 from brakes'
    """
    size = "worn mass" if name.size == WORN else name.size.replace("_", ".")
    what = name._replace(size=size).quantity
    return f"{what} from {SOURCE_LABELS[name.source].lower()}" if name.source else what


def spelt_out(name: Name) -> str:
    """Write a name for a reader who knows no chemical symbols, as it stands within a sentence.

    >>> spelt_out(Name("Cu", "PM2_5", "brake"))
    'copper in PM2.5 from brakes'
    """
    if not name.size:  # the user's own word, such as NOx
        return label_of(name).replace("_", " ")
    return label_of(name._replace(species=SPECIES_WORDS.get(name.species, name.species)))


def heading_of(name: Name) -> str:
    """Write a name as it starts a line."""
    text = spelt_out(name)
    return text[0].upper() + text[1:] if name.size else text
