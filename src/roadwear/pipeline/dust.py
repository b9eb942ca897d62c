"""What a run says of its road dust: the ledger, and where the model is known to fail."""

from collections.abc import Iterator, Sequence

import numpy as np

from roadwear.arrays import Floats
from roadwear.dust.batch import DustSums
from roadwear.dust.factors import DUST_SOURCES, SAND
from roadwear.dust.ledger import require_closed
from roadwear.dust.planning import DustPlan
from roadwear.dust.surface import is_wet
from roadwear.dust.timeline import DustTimeline
from roadwear.emissions.model import Model
from roadwear.names import STUDS, USUAL_NAME, Name, sums_of
from roadwear.result.record import Addition, Dust, DustBalance
from roadwear.temporal.clock import stamp
from roadwear.temporal.settings import STUDDED_SEASON
from roadwear.temporal.timeline import unused_road_classes
from roadwear.text import counted, figure, listing, percent, signed

_LIMITS = (
    "Washing, sweeping and dust binding are not modelled. On streets that get them, the model has "
    "shown no skill in winter."
)


def describe_dust(
    plan: DustPlan, sums: DustSums, names: Sequence[Name], has_share: bool
) -> Addition[Dust]:
    """Close the dust ledger of a finished pass, and return it with all there is to tell.

    `has_share` says that a scenario sets the share of studs, so that none is no oversight.
    """
    timeline, ledger = plan.timeline, sums.ledger
    model, road = timeline.model, timeline.road
    require_closed(ledger, sums.emitted)
    hourly = ledger.direct.sum(axis=1), ledger.suspended.sum(axis=1)
    terms = np.array([ledger.worn, *hourly, ledger.washed, ledger.load_change])
    balance = {
        source: DustBalance(*(terms @ model.weights(USUAL_NAME._replace(source=source))).tolist())
        for source in DUST_SOURCES
        if source in model.sources
    }
    place = plan.place.longitude, plan.place.latitude
    entry = Dust(road.timezone, stamp(road.hours.start), stamp(road.hours.stop), *place, balance)

    whole = DustBalance(*np.sum(list(balance.values()), axis=0))
    notes = [
        "Tyre and road wear stay on a wet road and lift off a dry one. The totals are a mean year "
        "of this weather, which all links share, with its salt and sand.",
        *plan.notes,
        f"The road is wet in {percent(is_wet(road.wetness.dryness).mean())} of the hours.",
        f"PM10 in these hours, without brakes: {figure(whole.worn)} kg worn = "
        f"{figure(whole.direct)} kg emitted directly + {figure(whole.suspended)} kg suspended "
        f"later + {figure(whole.washed)} kg washed off + a change of load of "
        f"{signed(round(whole.load_change, 6))} kg.",
    ]
    groups = np.flatnonzero(~np.isnan(sums.most_studded))
    warnings = plan.warnings + unused_road_classes(timeline, groups.tolist())
    if (shares := np.nan_to_num(sums.most_studded)).any():
        notes.append(_studs_note(timeline, shares))
        warnings += [*_doubts_of_season(plan, shares), *_without_studs(model, names)]
    elif not has_share:
        warnings.append(_no_studs_warning(bool(road.schedule.counts.studded)))
    if loose := [name for key, name in ((STUDS, "studs"), (SAND, "sand")) if _has(balance, key)]:
        notes.append(
            f"Of {' and '.join(loose)} only PM10 and PM2.5 are estimated. Their PM10 counts in "
            "TSP, which is therefore a lower bound."
        )
    if _has(balance, SAND):
        notes.append("Sand is the source resuspension, and is in neither NFR code.")
    return Addition(entry, [*notes, _LIMITS], warnings)


def _has(balance: dict[str, DustBalance], source: str) -> bool:
    return source in balance and balance[source].worn > 0


def _studs_note(timeline: DustTimeline, shares: Floats) -> str:
    schedule, in_winter = timeline.schedule, shares * timeline.winter_ratios
    season = f"the season {schedule.studded_season}"
    return (
        f"Studded tyres follow {'the series' if schedule.counts.studded else season}, alike on "
        f"all light vehicles. A studded_share of {percent(shares[in_winter.argmax()])} of the "
        f"year's traffic reaches {percent(in_winter.max())} in winter."
    )


def _doubts_of_season(plan: DustPlan, shares: Floats) -> Iterator[str]:
    timeline = plan.timeline
    schedule, ratios = timeline.schedule, [group.studded_ratio for group in timeline.groups]
    if len(over := np.flatnonzero((shares[:, None] * ratios > 1 + 1e-9).any(axis=0))):
        yield (
            f"More vehicles have studs than there are light ones in {counted(len(over), 'hour')}, "
            f"the first being {stamp(timeline.hours[over[0]])}. Check that studded_share is of "
            "the whole year, and that a series' column studded counts vehicles."
        )
    is_default = schedule.studded_season == STUDDED_SEASON and not schedule.counts.studded
    if is_default and plan.place.latitude < 0:
        yield "The season of studded tyres is a northern winter. Give yours as --studded-season."


def _without_studs(model: Model, names: Sequence[Name]) -> list[str]:
    """A vehicle with studs has no road wear of Tier 2, and so none of what only that gives."""
    short = [
        name
        for name in sums_of(names)
        if "road" in model.sources_of(name) and STUDS not in model.sources_of(name)
    ]
    return [
        f"What studs wear off the road is not estimated for {listing(short, 6)}. So those totals "
        "are too low, and seem to rise where studs get fewer."
    ] * bool(short)


def _no_studs_warning(series_counts_them: bool) -> str:
    if series_counts_them:
        return (
            "The series counts studded tyres, but no link has a studded_share, so they wear "
            "nothing. Give their share of the year's light traffic, as in --default "
            "studded_share=0.13."
        )
    return (
        "No link has studded tyres (studded_share). Without them the road-dust model shifts "
        "emissions in time, but cannot explain the level that is measured at the kerb."
    )
