"""What a user must hear about scaling: its ratios, and those that are odd or too large."""

from collections.abc import Iterable, Mapping

from roadwear.errors import InputError
from roadwear.names import MASS, NUMBER, SOURCES_OF_CODE, Name
from roadwear.scaling.reported import Reported
from roadwear.text import figure, listing

LARGEST_PM10_RATIO = 2.0
MOST_NAMES_SHOWN = 12
_ADD_THE_REST = (
    "Scaling would pile the traffic of a whole area on these roads. For a country's major roads, "
    "add its other mileage with --remainder ACTIVITY and --proxy FILE. For a town, add the missing "
    "roads with `roadwear prepare`. If the network is complete, add --force-scale."
)
_CHECK_THE_TABLE = (
    "Check that the table of --remainder has all the mileage of the same area, in km. If so, add "
    "--force-scale."
)


def judge(
    code: str,
    reported: Reported,
    computed: Mapping[tuple[str, str], float],
    ratios: Mapping[tuple[str, str], float],
    targets: Mapping[Name, float],
    force: bool,
    has_remainder: bool,
) -> list[str]:
    """Refuse a ratio that piles a region's traffic on a few roads, and warn of odd ones."""
    warnings = []
    pm10 = ratios.get((MASS, "PM10"), 1.0)
    own = "the run's own" if has_remainder else "the network's own"
    found = f"{reported.label} has {figure(pm10)} times {own} PM10 under {code}"
    if pm10 > LARGEST_PM10_RATIO and not force:
        remedy = _CHECK_THE_TABLE if has_remainder else _ADD_THE_REST
        raise InputError(f"{found} ({figure(computed[MASS, 'PM10'])} kg). {remedy}")
    if pm10 > LARGEST_PM10_RATIO and not has_remainder:
        warnings.append(f"{found}. It is forced onto these roads, which may be far too few.")
    elif not 1 / LARGEST_PM10_RATIO <= pm10 <= LARGEST_PM10_RATIO:
        warnings.append(f"{found}. Check that both cover the same area.")
    if not _has_mass(targets):
        twice = " If it is included in the other code (IE), it now counts twice."
        warnings.append(
            f"{reported.label} has no figure for PM under {code}, so the PM of "
            f"{' and '.join(SOURCES_OF_CODE[code])} is not scaled."
            + (twice if any(map(_has_mass, reported.totals.values())) else "")
        )
        # Contents differ too much between factor sets for one species to prove the point.
        least = min((ratios[name[:2]] for name, target in targets.items() if target), default=0)
        if least > LARGEST_PM10_RATIO and not (force or has_remainder):
            warnings.append(
                f"Every species that {reported.label} has under {code} is at least {figure(least)} "
                "times the network's own. That may pile the traffic of a whole area on these "
                "roads; --remainder or `roadwear prepare` adds what is missing."
            )
    if zeros := [name for name, target in targets.items() if target == 0]:
        warnings.append(
            f"{reported.label} has 0 for {listing(zeros, MOST_NAMES_SHOWN)} under {code}, and so "
            "has the result. Blank the cell if it means not estimated."
        )
    return warnings


def _has_mass(names: Iterable[tuple[str, ...]]) -> bool:
    return any(name[0] == MASS for name in names)


def describe(
    code: str,
    asked: list[tuple[str, str]],
    computed: Mapping[Name, float],
    targets: Mapping[Name, float],
    given: Mapping[Name, float],
) -> list[str]:
    """Give the ratios, and say what followed another figure or was left out."""
    species_asked = {MASS, *(species for species, _ in asked)}
    species_scaled = {name.species for name in targets}
    shown = (name for name in targets if name.species in species_asked)
    scaled = [f"{name} {figure(targets[name] / computed[name])}" for name in shown]
    met = {name[:2] for name in targets}
    rest = [pair for pair in asked if computed.get(Name(*pair), 0) > 0 and pair not in met]
    groups: dict[str, Iterable[object]] = {
        "reported / computed": scaled,
        "no figure, so following the reported sizes": [
            Name(*pair) for pair in rest if pair[0] in species_scaled
        ],
        "no figure, so following the parent PM": dict.fromkeys(
            size if species == NUMBER else species
            for species, size in rest
            if species not in species_scaled and species != MASS
        ),
        "reported, but not estimated by the factor set and so left out": [
            name for name, value in given.items() if name not in targets and value > 0
        ],
    }
    label = f"{code} ({' and '.join(SOURCES_OF_CODE[code])})"
    lists = {text: listing(items, MOST_NAMES_SHOWN + 4) for text, items in groups.items()}
    return [f"{label}, {text}: {items}." for text, items in lists.items() if items]
