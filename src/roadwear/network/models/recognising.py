"""Which model a network comes from, and the steps that it takes before and after the join."""

from collections.abc import Callable

from roadwear.gis.source import Source
from roadwear.network.models.connectors import with_connectors
from roadwear.network.models.gmns import as_gmns, is_gmns
from roadwear.network.models.gmns_results import ready_to_join
from roadwear.network.models.matsim import as_matsim, is_matsim
from roadwear.network.models.sumo_network import SumoSource
from roadwear.network.models.time_periods import with_time_periods
from roadwear.network.selecting import shaped
from roadwear.settings.network import NetworkSettings

_Step = Callable[[Source, NetworkSettings], tuple[Source, NetworkSettings]]


def recognised(
    sources: list[Source], choices: NetworkSettings
) -> tuple[list[Source], list[str], NetworkSettings]:
    """Shape some sources. Return them with any warnings, and with what their format implies."""
    first, join, sheet = sources[0], choices.join, choices.join_sheet
    from_gmns = all(map(is_gmns, sources))
    if isinstance(first, SumoSource):
        from roadwear.network.models.sumo import with_edge_data

        source, choices = with_edge_data(first, choices)
        sources = [source]
    elif all(map(is_matsim, sources)):
        sources, choices = _for_each(as_matsim, sources, choices)
    elif from_gmns and join is not None:
        sources, choices = _for_each(ready_to_join, sources, choices)
    summing = choices
    if from_gmns and choices.join_sum:  # which must know the volumes, and only the join shows them
        summing = _for_each(as_gmns, shaped(sources, choices)[0], choices)[1]
    sources, warnings = shaped(sources, summing)
    choices = choices.changed(join=join, join_sheet=sheet)  # as the user named it
    if from_gmns:
        sources, choices = _for_each(as_gmns, sources, choices)
    return (
        [with_connectors(with_time_periods(each, choices)) for each in sources],
        warnings,
        choices,
    )


def _for_each(
    step: _Step, sources: list[Source], choices: NetworkSettings
) -> tuple[list[Source], NetworkSettings]:
    """What the first source implies holds for all."""
    done = [step(source, choices) for source in sources]
    return [source for source, _ in done], done[0][1]
