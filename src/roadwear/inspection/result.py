"""What `inspect` found, as text to read and as a config to start from."""

import dataclasses
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from roadwear.geometry.crs import crs_label, crs_of
from roadwear.inspection.config import config_text, in_toml, wrapped
from roadwear.inspection.geometry import DEFAULT_GRID, Box
from roadwear.inspection.proposals import AS_GIVEN, COLUMN, Proposal
from roadwear.settings.network import NetworkSettings
from roadwear.settings.python import in_python
from roadwear.terminal import Printable
from roadwear.text import aligned, counted, figure, listing, one_line

_TOOLS = ("where", "latest", "per", "join_on", "join_sum", "carriageways", "skip_invalid")
_MEANINGS = {
    "aadt": "vehicles a day",
    "hdv_share": "share of trucks and buses, 0 to 1",
    "speed_kmh": "mean speed in km/h",
}


@dataclass(frozen=True, repr=False)
class Inspection(Printable):
    """A network as `inspect_network` sees it. Print it to read it.

    Attributes
    ----------
    options : dict
        The keywords that would run it as proposed: `run(network, **found.options)`. What is in
        doubt is under "checks". A proposed grid, defaults and skip_invalid are under "config", so
        that your own keywords beat them.
    links : int
        The number of rows.
    length_km : float
        Their length as drawn; NaN if the CRS is not known.
    crs : str
        Blank if it is not known.
    missing : dict
        The needed fields that no column is named like, each with the columns that might suit.
    faults : list of str
        What would stop a run.
    warnings : list of str
        What is only unlikely.
    """

    label: str
    layers: list[str]
    crs: str  # blank if it is not known
    possible_crs: list[str]
    extent: Box | None
    links: int
    length_km: float  # NaN if it is not known
    proposals: dict[str, Proposal]
    missing: dict[str, list[str]]  # needed fields, each with the columns whose values would suit
    unused: list[str]
    faults: list[str]  # these stop a run
    warnings: list[str]
    settings: dict[str, Any]
    weak: set[str]  # the keys that a caller of `run` may well give too
    notes: list[str]  # what was assumed in reading
    config_only: dict[str, Any] = dataclasses.field(default_factory=dict)  # such as [export]

    def __repr__(self) -> str:
        return in_python(self.text(), NetworkSettings)

    @property
    def options(self) -> dict[str, Any]:
        """The keywords that would run it as proposed."""
        config = {key: each for key, each in self.settings.items() if key in self.weak}
        options = {key: each for key, each in self.settings.items() if key not in config}
        return options | {"config": config} if config else options

    def text(self) -> str:
        """Return what the command prints."""
        lines = [self.label, *aligned(self._facts(), left=2)]
        rows = [["field", "column", "reason"]]
        for field, each in self.proposals.items():
            rows.append([field, each.mapping if each.used else f"({each.mapping})", each.reason])
            rows += [["", "", f"rivals: {listing(each.rivals, 8)}"]] * bool(each.rivals)
        lines += ["", *aligned([list(map(one_line, row)) for row in rows], left=3)]
        if self.unused:
            lines += ["", *wrapped(f"Other columns: {listing(self.unused, 60)}", "", "  ")]
        sections = {
            "Assumed": self.notes,
            "To check": [f"{key}: {text}" for key, text in self.settings.get("checks", {}).items()],
            "To supply": self._wanted(),
            "Bad rows, which stop a run unless it has --skip-invalid": self.faults,
            "Warnings": self.warnings,
        }
        for heading, notes in sections.items():
            lines += ["", f"{heading}:"] * bool(notes)
            lines += [line for note in notes for line in wrapped(note, "  - ", "    ")]
        return "\n".join(lines)

    def json_text(self) -> str:
        """Return the proposal for a program, such as the QGIS plugin."""
        fields = {
            field: {
                "columns": each.names,
                "unit": each.unit,
                "mapping": each.mapping,
                "is_given": each.reason == AS_GIVEN,
                "doubts": [doubt.replace(COLUMN, each.column) for doubt in each.doubts],
            }
            for field, each in self.proposals.items()
            if each.used
        }
        found = {
            "fields": fields,
            "settings": self.settings,
            "missing": self.missing,
            "faults": self.faults,
            "warnings": self.warnings,
            "text": self.text(),
        }
        return json.dumps(found, indent=1, default=str)

    def config_text(self, network: list[Path], folder: Path) -> str:
        """Return a config for a file in `folder`. What is still wanted stands in comments."""
        settings = {"grid": DEFAULT_GRID} | self.settings | self.config_only
        wanted = {field: self._field_wanted(field) for field in self.missing}
        crs = None if self.crs else ((self.possible_crs or ["EPSG:..."])[0], self._crs_wanted())
        return config_text(network, folder, settings, self.proposals, wanted, crs)

    def _facts(self) -> list[list[str]]:
        crs = f"{crs_label(self.crs)} ({crs_of(self.crs).name})" if self.crs else "not declared"
        length = f", {figure(self.length_km)} km as drawn" if self.length_km > 0 else ""
        facts = {
            "Layers": listing(self.layers),
            "CRS": crs,
            "Extent": ", ".join(f"{value:.7g}" for value in self.extent or ()),
            "Links": counted(self.links, "link") + length,
            "Periods": listing(
                f"{name} {start}-{end}"
                for name, (start, end) in self.settings.get("periods", {}).items()
            ),
            "Options": "; ".join(
                f"{key} = {in_toml(self.settings[key])}" for key in _TOOLS if key in self.settings
            ),
            "Blanks": "; ".join(
                f"{key} = {listing(codes)}"
                for key, codes in self.settings.get("blanks", {}).items()
            ),
        }
        return [[f"  {key}", one_line(text)] for key, text in facts.items() if text]

    def _wanted(self) -> list[str]:
        return [self._crs_wanted()] * (not self.crs) + list(map(self._field_wanted, self.missing))

    def _crs_wanted(self) -> str:
        fitting = listing(f"{crs} ({crs_of(crs).name})" for crs in self.possible_crs)
        hint = f" The coordinates would fit {fitting}." if fitting else ""
        return f"The file has no CRS; the data's notes should name it.{hint}"

    def _field_wanted(self, field: str) -> str:
        meaning = next(text for name, text in _MEANINGS.items() if field.startswith(name))
        suited = self.missing[field]
        hint = f" By its values it could be {listing(suited, 8)}." if suited else ""
        return f"No column is named like {field} ({meaning}).{hint} Map one, or give a default."
