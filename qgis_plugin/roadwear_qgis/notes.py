"""What `inspect` says beyond the pickers, as a part of the dialog."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QCheckBox, QFrame, QGridLayout, QLabel

from roadwear_qgis.network import Proposal
from roadwear_qgis.pickers import PICKERS

_PROBLEM = "color: #c62828"
_TOLD_OTHERWISE = ("columns", "checks", "layer")


class Notes(QFrame):
    """Lines of plain text. With `settle`, each doubt has a tick box."""

    def __init__(self, settle: Callable[[list[str]], None] | None) -> None:
        super().__init__()
        self.settle = settle
        self.boxes: dict[str, Any] = {}
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.grid = QGridLayout(self)
        self.grid.setColumnStretch(1, 1)

    def say(self, text: str, is_problem: bool = False) -> None:
        """Show one message."""
        self._clear()
        self._add(text, _PROBLEM * is_problem)

    def describe(self, proposal: Proposal, settled: Collection[str]) -> None:
        """Show what stops a run, what is in doubt, and what else is read."""
        self._clear()
        found = proposal.found
        lacking = [each.title for each in PICKERS if found["missing"].keys() & {*each.fields}]
        for title in lacking:
            self._add(f"{title}: no field is named like it. Pick one.", _PROBLEM)
        for fault in found["faults"]:
            self._add(fault, _PROBLEM)
        if proposal.checks:
            hint = ". The result warns of each, unless you tick it as right" * bool(self.settle)
            self._add(f"To check{hint}:", "font-weight: bold")
        for text in proposal.checks.values():
            self._add_doubt(text, text in settled)
        for warning in found["warnings"]:
            self._add(f"Warning: {warning}")
        if others := _beyond_pickers(found):
            self._add(f"Also used: {'; '.join(others)}.")
        if not (proposal.checks or lacking or found["faults"] or found["warnings"]):
            self._add("Nothing is in doubt.")

    def _add_doubt(self, text: str, is_settled: bool) -> None:
        row = self.grid.rowCount()
        if self.settle:
            box = self.boxes[text] = QCheckBox()
            box.setAccessibleName(text)
            box.setChecked(is_settled)
            box.toggled.connect(self._ticked)
            self.grid.addWidget(box, row, 0, Qt.AlignmentFlag.AlignTop)
        self.grid.addWidget(_label(text), row, 1)

    def _ticked(self) -> None:
        assert self.settle
        self.settle([text for text, box in self.boxes.items() if box.isChecked()])

    def _add(self, text: str, style: str = "") -> None:
        self.grid.addWidget(_label(text, style), self.grid.rowCount(), 0, 1, 2)

    def _clear(self) -> None:
        self.boxes = {}
        while item := self.grid.takeAt(0):
            item.widget().setParent(None)


def _label(text: str, style: str = "") -> Any:
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    label.setWordWrap(True)
    label.setStyleSheet(style)
    return label


def _beyond_pickers(found: Mapping[str, Any]) -> list[str]:
    """List the mappings and settings that no picker shows."""
    fields = found["fields"]
    shown = {picker.lead(fields) for picker in PICKERS if picker.shown(fields)[0]}
    return [
        *(f"{key} from {each['mapping']}" for key, each in fields.items() if key not in shown),
        *(
            f"{key}: {_in_words(value)}"
            for key, value in found["settings"].items()
            if key not in _TOLD_OTHERWISE
        ),
    ]


def _in_words(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} = {_in_words(each)}" for key, each in value.items())
    return ", ".join(map(_in_words, value)) if isinstance(value, list) else str(value)
