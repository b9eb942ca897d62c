"""What an export tells the user when it is done."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from roadwear.names import Name
from roadwear.result.data import ResultData
from roadwear.text import aligned, figure, listing

_MOST_ROWS = 20
_TOLERANCE = 1e-4  # far above the rounding of any format


@dataclass
class Receipt:
    """The mass in the file, worked back from the values as written, beside the result's."""

    path: Path
    mass: dict[str, tuple[float, float]]  # by name: written, and in the result
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # By name: the kg that the file should hold, where a note says why that is not the result's.
    due: dict[str, float] = field(default_factory=dict)
    # Settings that the format reads, but not this time, each with words for the case.
    idle: dict[str, str] = field(default_factory=dict)

    def mismatches(self) -> list[str]:
        """Return a warning if the file does not hold the mass that it should."""
        due = {name: in_result for name, (_, in_result) in self.mass.items()} | self.due
        faults = [
            f"{name} is {figure(written)}, not {figure(due[name])}"
            for name, (written, in_result) in self.mass.items()
            if not abs(written - due[name]) <= _TOLERANCE * max(due[name], in_result)
        ]
        text = f"The file does not hold the mass that it should: {listing(faults, 3)}."
        return [f"{text} Do not use it before you know why."] if faults else []

    def text(self) -> str:
        """Return the receipt as lines to print."""
        rows = [[name, *map(figure, pair)] for name, pair in self.mass.items()]
        lines = aligned([["kg", "written", "in the result"], *rows[:_MOST_ROWS]])
        more = [f"... and {len(rows) - _MOST_ROWS} more"] if len(rows) > _MOST_ROWS else []
        return "\n".join([*lines, *more, *self.notes, f"Wrote {self.path}"])


def outside_note(result: ResultData) -> list[str]:
    """Say so if some of the result's mass lies outside its grid."""
    note = "Mass outside the grid is in neither column; see run.json."
    return [note] if result.has_mass_outside else []


def annual_receipt(result: ResultData, path: Path, written: Mapping[Name, float]) -> Receipt:
    """Return the receipt for a file that holds the year's gridded mass of some names."""
    balance = result.run.balance
    mass = {
        name.row_label: (amount, balance[str(name)].gridded) for name, amount in written.items()
    }
    return Receipt(path, mass, outside_note(result))
