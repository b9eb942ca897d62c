"""The options that choose the method, for a run and for an inventory."""

from roadwear.names import SIZES
from roadwear.settings.declaring import Section, option
from roadwear.settings.kinds import NameOrFile, Words


class FactorSettings(Section):
    """Which factors are used, and for which vehicles."""

    factors: NameOrFile = option(
        "emep2023", "A set from `roadwear factors`, or a table of your own.", "SET|FILE"
    )
    fleet: NameOrFile | None = option(
        None,
        "Shares of vehicle-km by vehicle type.",
        "NAME|FILE",
        default_text="the set's reference vehicles",
    )


class MethodSettings(FactorSettings):
    """With the pollutants, and how the errors of the factors are drawn."""

    pollutants: Words = option(
        SIZES, "Names such as PM10, Cu_PM10_brake, Zn, metals or all.", "LIST", min_length=1
    )
    studded_multiplier: float | None = option(
        None, "Road wear with studs over that without; goes with studded_share.", "X", ge=1, le=100
    )
    uncertainty: bool = option(False, "Give a 95 % interval for each total.")
    activity_error_percent: float = option(
        0, "With --uncertainty: the 95 % error of the traffic.", "P", ge=0, lt=100
    )
    seed: int = option(0, "With --uncertainty: the seed of the draws.", "N", ge=0, lt=2**32)
