"""What a column's name suggests, from the words that road authorities use in Europe and the US."""

import re
import unicodedata
from typing import NamedTuple

# Each idea with its words, without accents. A word ending in * may go on, as Shapefiles cut
# names short and German joins them.
_WORDS = {
    "daily": "aadt aadf adt aawt dtv dtvw jdtv tmja tmj mja imd imda tmda tgm tgma kvl sdr sdrr "
    "rpdi adtk mdt etmaal* daily aawdt awdt tmjo kavl",
    "workday": "aawt aawdt awdt dtvw tmjo kavl weekday* workday* werktag* werkdag* vardag* ouvr*",
    "flow": "flow* vol volume* traffic trafic trafik traffico trafico verkehr* intensi* kfz mvt "
    "vehicle* vehicul* veicoli fordon* veh tv count counts debit liikenne*",
    "hourly": "hourly peak vph vehh dh dhv hpm hps msv spits* hour",
    "total": "tot total* totaal all alle samtliga gesamt ges sum kfz tv",
    "heavy": "hdv hdvs hgv hgvs hv heavy truck* lorry lorries pl lourd* sv lkw schwer* lb lbu lbs "
    "las lastb* lastv* tung* lang lange pesad* pesant* pes vracht* zwaar rask* "
    "trk ras hc singl single combi combination middelzw* medeltung*",
    # Parts of the heavy traffic: all but its buses, and its lighter and its heavier half.
    "goods": "hgv hgvs truck* trk lorry lorries lkw lastb* lastv* vracht*",
    "medium": "su singl single rigid medium middelzw* medeltung*",
    "articulated": "cu comb combi combination combo artic*",
    "light": "ldv lv light vl leger* liger* legger* licht* latt*",
    "car": "car cars pkw pb personb* turismo*",
    "lcv": "lcv lcvs lgv lgvs van vans lieferw* vul bestel*",
    "bus": "bus buses busse bussen coach*",
    "two_wheeler": "motorcycl* moto motos wheeled wheeler* krad mc",
    "share": "share pct pc perc* prozent* proc* porc* pourc* ratio andel* anteil* ant aandeel "
    "part taux prop* frac* osuus % p",
    "percent": "pct pc perc* prozent* proc* porc* pourc* %",
    "speed": "speed* spd vitesse* vit geschw* tempo hastig* fart* snelh* veloc* nopeu* predk* "
    "kmh kph mph v vmoy vmean vavg maxspeed vmax vma vzul v85",
    "limit": "max* vmax vma vzul zul* lim limit* posted tempo speedlim* fartsgr* hastighetsgr* "
    "nopeusr* v85 85 p85",
    "mph": "mph",
    "kmh": "kmh kph km",
    "length": "length* leng len longueur* laenge lange lengte longitud lunghezza langd* lengde "
    "pituus",
    "width": "width* largeur* breite* fahrbahnbr* breedte bredd bredde vagbre* anch* larghezza",
    "name": "name nom namn navn naam nombre nome nimi strasse* strassenname street straatnaam "
    "streetname libelle",
    "ref": "ref route routeid roadnumber wegnummer vagnummer carretera strassennummer",
    "class": "highway fclass roadtype roadclass class classe klasse strassenklasse categor* "
    "funcclass",
    "id": "id fid pk gid objectid linkid uid ident*",
    # A name with one of these is about something else, such as the year of a count.
    "other": "year jahr annee ar date datum method* estimat* type typ station point source flag "
    "code axle* axelpar axe pedal cycles bicycle* velo rad fuss* pedestrian* future growth factor "
    "junction region authority kommun* commune from to",
}
_PERIOD_WORDS = {
    "day": "d t j day daytime jour tag tags dag dia",
    "evening": "e a s eve evening soir abend abends avond kvall tarde",
    "night": "n night nuit nacht nachts natt nat noche",
}

_PERIOD_HOURS = {"06_18": "day", "06_22": "day", "18_22": "evening", "22_06": "night"}


def _pattern(words: str) -> re.Pattern[str]:
    return re.compile("|".join(word.replace("*", r"\w*") for word in words.split()))


_PATTERNS = {idea: _pattern(words) for idea, words in _WORDS.items()}
_JOINED = re.compile(r"(aadt|adt|dtv|tmja|imd|tgm|kvl|kavl|hc(?=aadt))([a-z]+)")


class Reading(NamedTuple):
    """The ideas in a name, each with the word that gave it."""

    ideas: dict[str, str]
    period: str
    unknown: int  # words that mean nothing here; the fewer, the surer the rest
    year: int  # 0 if the name has none

    def has(self, *ideas: str) -> bool:
        """Say whether the name has any of the ideas."""
        return any(idea in self.ideas for idea in ideas)


def words_in(name: str) -> list[str]:
    """Split a name into words of lower case.

    >>> words_in("ÅDTtot"), words_in("IPA_AdtLas"), words_in("Heavy (%)")
    (['adt', 'tot'], ['ipa', 'adt', 'las'], ['heavy', '%'])
    """
    letters = unicodedata.normalize("NFKD", name.replace("ß", "ss")).encode("ascii", "ignore")
    text = re.sub(r"(?i)(km|veh)/h", r"\1h", letters.decode())
    text = re.sub(r"(?i)(/|per[ _])(day|d|jour|j|tag|24 ?h)\b", " daily", text)
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z]{2})(?=\d)", " ", text).lower()
    words: list[str] = []
    for word in re.findall(r"[a-z0-9]+|%", spaced):
        joined = _JOINED.fullmatch(word) if not _PATTERNS["daily"].fullmatch(word) else None
        words += joined.groups() if joined else [word]
    return words


def read_name(name: str) -> Reading:
    """Return what a name suggests.

    >>> read_name("HV_SPD_N")
    Reading(ideas={'heavy': 'hv', 'speed': 'spd'}, period='night', unknown=0, year=0)
    """
    for hours, each in _PERIOD_HOURS.items():
        name = re.sub(rf"(?<!\d){hours.replace('_', '[_-]')}$", f" {each}", name)
    words, period = words_in(name), ""
    for each, spellings in _PERIOD_WORDS.items():
        for word in words[1:] + words[:1] * (len(words) > 1):
            if word in spellings.split() and (len(word) > 1 or word == words[-1]) and not period:
                period = each
                words.remove(word)
    ideas: dict[str, str] = {}
    unknown = 0
    for word in words:
        found = {idea: word for idea, pattern in _PATTERNS.items() if pattern.fullmatch(word)}
        ideas, unknown = found | ideas, unknown + (not found)
    year = max((int(word) for word in words if re.fullmatch(r"(19|20)\d\d", word)), default=0)
    return Reading(dict(sorted(ideas.items())), period, unknown, year)
