"""What `inspect` found, as text to read and as a config to start from."""

import dataclasses
import json
import os
import textwrap
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomli_w

from roadwear.files.paths import InMemory
from roadwear.geometry.crs import crs_label, crs_of
from roadwear.inspection.geometry import Box
from roadwear.inspection.proposals import Proposal
from roadwear.settings.network import NetworkSettings
from roadwear.settings.python import in_python
from roadwear.terminal import Printable
from roadwear.text import aligned, counted, figure, listing, one_line

_WIDTH = 100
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
        The keywords that would run it as proposed: `run(network, **found.options)`.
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
    options: dict[str, Any]
    config_only: dict[str, Any] = dataclasses.field(default_factory=dict)  # such as [export]

    def __repr__(self) -> str:
        return in_python(self.text(), NetworkSettings)

    def text(self) -> str:
        """Return what the command prints."""
        lines = [self.label, *aligned(self._facts(), left=2)]
        rows = [["field", "column", "reason"]]
        for field, each in self.proposals.items():
            rows.append([field, each.mapping if each.used else f"({each.mapping})", each.reason])
            rows += [["", "", f"rivals: {listing(each.rivals, 8)}"]] * bool(each.rivals)
        lines += ["", *aligned([list(map(one_line, row)) for row in rows], left=3)]
        if self.unused:
            lines += ["", *_wrapped(f"Other columns: {listing(self.unused, 60)}", "", "  ")]
        sections = {
            "To check": [f"{listing(fields)}: {doubt}" for doubt, fields in self._doubts().items()],
            "To supply": self._wanted(),
            "Bad rows, which stop a run unless it has --skip-invalid": self.faults,
            "Warnings": self.warnings,
        }
        for heading, notes in sections.items():
            lines += ["", f"{heading}:"] * bool(notes)
            lines += [line for note in notes for line in _wrapped(note, "  - ", "    ")]
        return "\n".join(lines)

    def config_text(self, network: list[Path], folder: Path) -> str:
        """Return a config for a file in `folder`. What is still wanted stands in comments."""
        paths = [_relative(path, folder) for path in network]
        lines = ["# Proposed by `roadwear inspect`. Read each line against the data's own notes."]
        lines += [f"network = {_toml(paths[0] if len(paths) == 1 else paths)}"] * bool(paths)
        keys = (self.options | self.config_only).items()
        plain = {key: each for key, each in keys if not isinstance(each, dict)}
        lines += [
            f"# NEEDED: {key} was given in Python. Save it, and name the file here."
            if isinstance(value, InMemory)
            else f"{key} = {_toml(value)}"
            for key, value in _from(folder, plain).items()
        ]
        if not self.crs:
            lines += _comment(f"NEEDED: {self._crs_wanted()}")
            lines.append(f"# crs = {_toml((self.possible_crs or ['EPSG:...'])[0])}")
        lines += ['# grid = "eea:1000"'] * ("grid" not in self.options)
        if periods := self.options.get("periods"):
            lines += ["", "[periods]  # local hours; CHECK them, as no file states them"]
            lines += [f'{name} = "{start}-{end}"' for name, (start, end) in periods.items()]
        lines += ["", "[columns]"]
        for field, each in self.proposals.items():
            rivals = f"; rivals: {listing(each.rivals, 8)}" * bool(each.rivals)
            lines += _comment(f"CHECK: {each.doubt}") if each.doubt else []
            setting = f"{'# ' * (not each.used)}{field} = {_toml(each.mapping)}"
            lines.append(f"{setting}  # {one_line(each.reason + rivals)}")
        lines += ["", "[defaults]  # for a missing column or blank cells"]
        lines += [f"{key} = {_toml(v)}" for key, v in self.options.get("defaults", {}).items()]
        for field in self.missing:
            lines += [*_comment(f"NEEDED: {self._field_wanted(field)}"), f"# {field} = "]
        tables = {key: each for key, each in self.config_only.items() if key not in plain}
        lines += ["", tomli_w.dumps(_from(folder, tables)).strip()] * bool(tables)
        return "\n".join(lines) + "\n"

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
                for name, (start, end) in self.options.get("periods", {}).items()
            ),
        }
        return [[f"  {key}", one_line(text)] for key, text in facts.items() if text]

    def _doubts(self) -> dict[str, list[str]]:
        doubts: dict[str, list[str]] = {}
        for field, each in self.proposals.items():
            if each.doubt:
                doubts.setdefault(each.doubt, []).append(field)
        return doubts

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


def _from(folder: Path, value: Any) -> Any:
    """Write all paths in a value as they are from `folder`."""
    if isinstance(value, dict):
        return {key: _from(folder, each) for key, each in value.items()}
    if isinstance(value, list):
        return [_from(folder, each) for each in value]
    return _relative(value, folder) if isinstance(value, Path) else value


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.parent.resolve() / path.name, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.resolve().as_posix()


def _toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _wrapped(text: str, first: str, later: str) -> list[str]:
    return textwrap.wrap(
        one_line(text),
        _WIDTH,
        initial_indent=first,
        subsequent_indent=later,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _comment(text: str) -> list[str]:
    return _wrapped(text, "# ", "# ")
