"""The sentences of a run, which are written for its user, in words that any reader knows."""

import re
from functools import lru_cache

from roadwear.emissions.factors import SETS
from roadwear.names import known_name
from roadwear.report.labels import SPECIES_WORDS, spelt_out
from roadwear.text import short_number

_PHRASES = {
    r" \((see )?--[\w-]+\)": "",
    r"<\w+ (dict|\w*Frame|Grid|Inventory)>": "data from a script",
    r"the reference vehicles (?!only)([\w, ]+?)(?=;|, and|\.$)": r"the reference vehicles (\1)",
    r"(\S+) is still under \[checks\]": r"Nobody has yet confirmed the \1",
    r"([?!])\.$": r"\1",
    r"all vehicle-km (in doubt|count)": r"all kilometres driven \1",
    r"% of vehicle-km": "% of the distance driven",
    r"`roadwear ([a-z]+)[^`]*`": r"roadwear's command “\1”",
    r"`([^`]*)`": r"“\1”",
}
# Longer ones first, where one starts with another.
_WORDS = {
    "hdv_speed_cap_kmh": "top speed of heavy vehicles in km/h",
    "hdv_speed_kmh": "speed of heavy vehicles",
    "hdv_share": "share of heavy vehicles",
    "hdv_aadt": "daily heavy traffic",
    "speed_kmh": "speed in km/h",
    "limit_kmh": "speed limit in km/h",
    "length_km": "length in km",
    "width_m": "width in metres",
    "bev_share": "share of battery cars",
    "studded_share": "share of studded tyres",
    "traffic_source": "origin of the traffic",
    "hdv_source": "origin of the heavy share",
    "speed_source": "origin of the speed",
    "all_bev_by": "all battery cars by",
    "link_id": "link number",
    "aadt": "daily traffic",
    "crs": "coordinate system",
    "two_wheeler": "two-wheeler",
    "lcv": "van",
    **{key: title.partition(" (")[0].partition(":")[0] for key, title in SETS.items()},
}
_DRIVES = {"ice": "petrol or diesel", "bev": "battery", "phev": "plug-in hybrid"}
_KNOWN = re.compile(rf"(?<![^\W_])({'|'.join(_WORDS)})(?![^\W_])", re.IGNORECASE)
_CAR = re.compile(r"car_(ice|bev|phev|hybrid)(?:_(mini|small|medium|large))?")
_FLAG = re.compile(r"(?<![\w-])--([a-z][a-z\d-]*)")
# Underscores and the dot of a file's name hold a word together.
_WORD = re.compile(r"[\w-]+(?:\.[a-z]\w+)*")
_AMOUNT = re.compile(r"(?<![\w.,])\d[\d,]*(?:\.\d+)?(?:e[+-]\d+)?(?= (?:kg|vehicle-km)\b)")


@lru_cache(maxsize=1024)  # the same sentences come up for every name
def plain_words(sentence: str) -> str:
    """Spell out flags, fields, vehicle types and pollutants, and round amounts.

    A later sentence that tells the run's user which flag to add is left out.

    >>> plain_words("Of Cu_PM2_5, 1,308.2 kg is from car_ice_medium (see --fleet).")
    'Of copper in PM2.5, 1,310 kg is from medium petrol or diesel car.'
    >>> plain_words("aadt is small in my_roads.csv, in spite of --flow-factor. Add --where X=1.")
    'Daily traffic is small in my_roads.csv, in spite of the option “flow factor”.'
    """
    text = sentence
    for pattern, words in _PHRASES.items():
        text = re.sub(pattern, words, text)
    text = _without_remedies(text)
    text = re.sub(r"\w+(?= content)", lambda word: SPECIES_WORDS.get(word[0], word[0]), text)
    text = _FLAG.sub(lambda flag: f"the option “{_word(flag[1].replace('-', '_'))}”", text)
    text = _WORD.sub(lambda word: _word(word[0]), text)
    text = _AMOUNT.sub(lambda amount: short_number(float(amount[0].replace(",", ""))), text)
    starts_anew = text.split()[:1] != sentence.split()[:1]
    return text[:1].upper() + text[1:] if starts_anew else text


def road_name(name: str) -> str:
    """Spell out the name that a road without one was given. Any other is the user's, and stays.

    >>> road_name("Unnamed living_street (w_7)"), road_name("Main_Street")
    ('Unnamed living street (link w_7)', 'Main_Street')
    """
    found = re.fullmatch(r"Unnamed ([\w ]+) \((.*)\)", name)
    return f"Unnamed {found[1].replace('_', ' ')} (link {found[2]})" if found else name


def _without_remedies(text: str) -> str:
    first, *later = re.split(r"(?<=[.?!]) (?=[A-Z])", text)
    for sentence in later:
        if not (flag := _FLAG.search(sentence)):
            first += f" {sentence}"
        elif clause := re.match(r"(.*)[;:] ", sentence[: flag.start()]):
            first += f" {clause[1]}."
    return first


def _word(word: str) -> str:
    if "." in word:
        return word
    if "_" in word and (name := known_name(word)):
        return spelt_out(name)
    if car := _CAR.fullmatch(word):
        return f"{car[2] or ''} {_DRIVES.get(car[1], car[1])} car".strip()
    if word[1:] != word[1:].lower():  # one of the user's own columns, such as AADT_2019
        return word
    word = _KNOWN.sub(lambda known: _WORDS[known[0].lower()], word)
    word = re.sub(r"(?<=_\d)_(?=\d(_|t$))", ".", word) if word.startswith("truck") else word
    return word.replace("_", " ")
