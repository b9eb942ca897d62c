"""From what a user asks for to the output names that a model estimates."""

from collections.abc import Iterable
from typing import NamedTuple

from roadwear.emissions.factor_set import FactorSet
from roadwear.emissions.factors import sets_that
from roadwear.emissions.fleet import default_fleet
from roadwear.emissions.model import Model, build_model
from roadwear.errors import InputError
from roadwear.names import (
    EXHAUST,
    GROUPS,
    JOINT_SOURCE,
    METALS,
    NUMBER_SIZE,
    SIZES,
    SPECIES,
    STUDS,
    WORN,
    Name,
    parse_name,
    sums_of,
)


class Selection(NamedTuple):
    """The names for the grid and the totals, and those among them for the links file."""

    names: tuple[Name, ...]
    link_names: tuple[Name, ...]


def select_names(model: Model, requests: Iterable[str]) -> Selection:
    """Expand sizes, species and groups into names. Sums come with each of their sources."""
    on_links: dict[Name, bool] = {}
    for request in requests:
        is_group = request.lower() in GROUPS
        names = [name for name in _expand(model, request) if model.sources_of(name)]
        if not names:
            raise _not_estimated(model, request)
        for name in names:
            sources = model.sources_of(name) if name.size and not name.source else ()
            for each in (name, *(name._replace(source=source) for source in sources)):
                on_links[each] = on_links.get(each, False) or not is_group
    return Selection(tuple(on_links), tuple(name for name, wanted in on_links.items() if wanted))


def names_of_run(model: Model, pollutants: Iterable[str]) -> Selection:
    """Return the names that are asked for, and the sums that hold the own emissions."""
    return select_names(model, [*pollutants, *map(str, sums_of(each.name for each in model.own))])


def asks_for_number(requests: Iterable[str]) -> bool:
    """Return whether a list of pollutants includes the number of particles."""
    return any(request.lower() == "all" or NUMBER_SIZE in request for request in requests)


def _not_estimated(model: Model, request: str) -> InputError:
    def estimates(factors: FactorSet) -> bool:
        full = build_model(factors, default_fleet(factors), count_particles=True)
        return any(map(full.sources_of, _expand(full, request)))

    if request.endswith(f"_{EXHAUST}"):
        return InputError(
            f"roadwear does not compute exhaust, and was given no {request}. To carry your own "
            f"figures, run with --add {request}=COLUMN:UNIT."
        )
    if request.endswith(f"_{STUDS}") and STUDS not in model.sources:
        return InputError(f"{request} comes from the road-dust model. Run with --weather FILE.")
    if asks_for_number([request]) and estimates(model.factors):
        return InputError(f"The result has no {request}. Run again with it in --pollutants.")
    others = " or ".join(sets_that(estimates))
    if not others and JOINT_SOURCE in request:
        remedy = "It is the joint source of `roadwear inventory --tier 1`."
    elif not others:
        remedy = "No packaged set does. Give factors of your own with --factors FILE."
    elif JOINT_SOURCE in model.factors.sources:
        remedy = f"Use --tier 2, with --factors {others}."
    elif request in SIZES:  # a run asks for it unless it is told otherwise
        remedy = f"Name the sizes that it has in --pollutants, or use --factors {others}."
    else:
        remedy = f"Use --factors {others}."
    return InputError(f"The factor set {model.factors.name} does not estimate {request}. {remedy}")


def _expand(model: Model, request: str) -> list[Name]:
    if request.lower() == "all":
        return [Name(species, size) for species, size in model.multipliers if size != WORN]
    if request.lower() == "metals":
        return [Name(species, size) for species in METALS for size in SIZES]
    if request == "EC":
        parse_name("EC_TSP")  # says that it is named BC
    if request in SPECIES:
        return [Name(request, size) for size in SIZES]
    return [model.name_of(request)]
