"""What a run says of its road dust: the ledger, and where the model is known to fail."""

import numpy as np

from roadwear.dust.batch import DustSums
from roadwear.dust.factors import DUST_SOURCES, SAND
from roadwear.dust.ledger import require_closed
from roadwear.dust.planning import DustPlan
from roadwear.dust.surface import is_wet
from roadwear.names import STUDS, USUAL_NAME
from roadwear.result.record import Addition, Dust, DustBalance
from roadwear.temporal.clock import stamp
from roadwear.temporal.timeline import unused_road_classes
from roadwear.text import figure, percent, signed

_LIMITS = (
    "Washing, sweeping and dust binding are not modelled. On streets that get them, the model has "
    "shown no skill in winter."
)


def describe_dust(plan: DustPlan, sums: DustSums) -> Addition[Dust]:
    """Close the dust ledger of a finished pass, and return it with all there is to tell."""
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
    warnings = plan.warnings + unused_road_classes(timeline, np.flatnonzero(sums.has_links))
    if sums.most_studded:
        notes.append(_studs_note(plan, sums.most_studded))
    else:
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


def _studs_note(plan: DustPlan, share: float) -> str:
    schedule = plan.timeline.schedule
    when = (
        "the series' count" if schedule.counts.studded else f"the season {schedule.studded_season}"
    )
    return (
        f"Studded tyres follow {when}. The highest studded_share, {percent(share)} of the year's "
        f"light traffic, reaches {percent(share * plan.timeline.winter_ratio)} in winter."
    )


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
