"""A country's cars in one year, as a fleet and its factors, with all that is assumed for them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar

from roadwear.emissions.factor_set import FactorSet
from roadwear.emissions.factors import sets_that
from roadwear.emissions.fleet import Fleet, default_fleet, make_fleet
from roadwear.errors import InputError
from roadwear.fleets.countries import Country
from roadwear.fleets.euro7 import euro7_rows, limits, pm10_mg_per_km
from roadwear.fleets.turnover import cohorts_in

YEARS = range(1990, 2051)
_TYPES = {"ice": "car_ice_medium", "phev": "car_phev_medium", "bev": "car_bev_medium"}
_POOR_FIT = 0.15  # 22 countries are at 0.12 or under, and the other 8 at 0.16 or over


@dataclass(frozen=True)
class NationalCars:
    """A country, and what is supposed of its future."""

    country: Country
    all_bev_by: int
    euro7: bool
    is_by_year: ClassVar = True

    def in_year(self, factors: FactorSet, year: int | None) -> tuple[FactorSet, Fleet]:
        """Return the factors under Euro 7, and a fleet that sets the types of cars alone."""
        year = self._checked(factors, year)
        cohorts = cohorts_in(self.country, year, self.all_bev_by)
        shares = {_TYPES[drive]: float(each.sum()) for drive, each in cohorts.km_shares.items()}
        rows = euro7_rows(factors, cohorts) if self.euro7 else []
        capped = FactorSet(factors.name, (*factors.rows, *rows))
        notes = [*self._turnover_notes(year), *self._euro7_notes(year)]
        if rows:
            before, after = (
                sum(share * pm10_mg_per_km(each, "brake", car) for car, share in shares.items())
                for each in (factors, capped)
            )
            notes.append(
                f"In {year}, Euro 7 takes the brake PM10 of the country's cars from {before:.2f} "
                f"to {after:.2f} mg/km, before the speed correction."
            )
        return capped, replace(
            make_fleet(factors, f"{self.country.name} {year}", shares),
            class_shares=default_fleet(factors).class_shares,
            stated_groups=(),
            country=self.country.code,
            notes=notes,
            doubts=list(self._doubts()),
        )

    def _checked(self, factors: FactorSet, year: int | None) -> int:
        flag, span = f"--fleet {self.country.code}", f"from {YEARS[0]} to {YEARS[-1]}"
        if not _has_car_types(factors):
            raise InputError(
                f"{flag} needs factors for battery and plug-in cars, and {factors.name} has none. "
                f"Use --factors {' or '.join(sets_that(_has_car_types))}."
            )
        if year is None:
            raise InputError(f"{flag} needs a year {span}. Name one with --year.")
        if year not in YEARS:
            raise InputError(
                f"{flag} has the cars of the years {span}, and not of {year}. For other years, "
                "give a fleet file of your own."
            )
        return year

    def _turnover_notes(self, year: int) -> Iterator[str]:
        known = self.country.sales_shares["bev"]
        first, last = min(known), max(known)
        yield (
            f"The country's cars are modelled from its sales of {first} to {last} (IEA), with no "
            "electric ones before. All are of medium size, and hybrids without a plug count as "
            "combustion cars. Other vehicles are the same in every year."
        )
        yield (
            "The cars' ages are those of about 2021 in every year (DLR), by a curve that gives "
            f"{100 * self.country.misfit:.0f} % of them the wrong age. Their mileage falls with "
            "age as in the United States (EPA)."
        )
        if year < first:
            yield f"Before {first}, every car wears as a combustion car does in the factor set."
        if year > last:
            yield (
                f"After {last} it is a scenario, not a forecast: battery cars rise in a straight "
                f"line to all sales in {self.all_bev_by} (--all-bev-by), and plug-in hybrids fall "
                "to none."
            )

    def _euro7_notes(self, year: int) -> Iterator[str]:
        steps = [limit for limit in limits() if limit.drive == "ice"]
        if year < steps[0].first_sales_year:
            return
        if not self.euro7:
            yield "Euro 7 is left out, so new cars wear their brakes as today's do."
            return
        caps = " and at ".join(
            f"{each.mg_per_km:g} mg/km from {each.first_sales_year}" for each in steps
        )
        battery = next(limit.mg_per_km for limit in limits() if limit.drive == "bev")
        yield (
            f"Euro 7 caps the brake PM10 of new cars at {caps} (battery cars: {battery:g} mg/km). "
            "They stay at the cap for life, and other sizes, species and particle number fall "
            "alike. Vans, heavy vehicles and tyres are not capped."
        )
        if not self.country.in_eu:
            yield (
                "The country is not in the EU, and is taken to follow Euro 7 on the same "
                "dates. If it does not, add --no-euro7."
            )

    def _doubts(self) -> Iterator[str]:
        if self.country.misfit > _POOR_FIT:
            yield (
                f"The curve of ages fits {self.country.code} poorly, as it does where many cars "
                f"are imported second-hand: {100 * self.country.misfit:.0f} % get the wrong age. "
                "The shares of electric and Euro 7 cars are rough. If you have national figures, "
                "give them in a fleet file."
            )


def _has_car_types(factors: FactorSet) -> bool:
    return set(_TYPES.values()) <= set(factors.vehicles)
