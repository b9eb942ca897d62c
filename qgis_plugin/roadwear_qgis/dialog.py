"""The usual Processing dialog, with its pickers filled in by `inspect` in the background."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from processing.tools.dataobjects import createContext
from qgis.core import QgsApplication, QgsProcessingException, QgsTask
from qgis.PyQt.QtCore import QObject, QSize, QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QHBoxLayout

from roadwear_qgis.layers import scratch_folder
from roadwear_qgis.network import Network, Proposal
from roadwear_qgis.notes import Notes
from roadwear_qgis.pickers import NO_FIELD, PICKERS, PROPOSED, Picker

_PAUSE_MS = 400  # for several changes to make one inspection
_SMALLEST = QSize(860, 660)  # that shows the pickers and some doubts without scrolling
_TASKS: set[Any] = set()  # QGIS does not keep a task's Python half alive


def filled_dialog(algorithm: Any, parent: Any) -> Any:
    """Return the dialog. None has QGIS make a plain one, whose empty pickers take the proposal."""
    try:
        from processing.gui.AlgorithmDialog import AlgorithmDialog as Dialog
    except ImportError:  # it is no stable part of QGIS, and 4.2 renamed it
        try:
            from processing.gui.algorithm_widget import AlgorithmWidget as Dialog
        except ImportError:
            return None
    dialog = Dialog(algorithm.create(), parent=parent)
    dialog.filler = _Filler(dialog)
    dialog.resize(dialog.size().expandedTo(_SMALLEST))
    return dialog


class _Inspection(QgsTask):
    """Inspects a network, and serves as its own feedback."""

    answered = pyqtSignal(object)

    def __init__(self, network: Network, context: Any) -> None:
        super().__init__(f"Inspecting {network.features.name}")
        self.network, self.context = network, context  # which owns a layer given by its path
        self.answer: Proposal | str = ""
        _TASKS.add(self)

    def setProgressText(self, text: str) -> None:
        """The task manager shows only the task's name."""

    def run(self) -> bool:
        try:
            with scratch_folder() as scratch:
                self.answer = self.network.inspect(scratch, self)
        except (QgsProcessingException, OSError) as error:
            self.answer = str(error)
        return True  # else QGIS would add a notice of its own

    def finished(self, succeeded: bool) -> None:
        self.answered.emit(self.answer or "The inspection was cancelled.")
        _TASKS.discard(self)


class _Filler(QObject):
    """Keeps the pickers that the user has not set, and the notes, in step with the rest."""

    def __init__(self, dialog: Any) -> None:
        super().__init__(dialog)
        self.algorithm, self.wrappers = dialog.algorithm(), dialog.mainWidget().wrappers
        self.own: set[str] = set()  # the pickers that the user has set
        self.known = {key: self._value(key) for key in self.wrappers}
        self.is_filling = False
        self.task: Any = None
        self.notes = Notes(self._settle if "SETTLED" in self.wrappers else None)
        self.timer = QTimer(self)
        self.timer.setSingleShot(True)
        self.timer.timeout.connect(self._inspect)
        self._arrange()
        self.wrappers["INPUT"].widgetValueHasChanged.connect(self._layer_changed)
        for key in ("CONFIG", "SKIP_INVALID", *(each.default_key for each in PICKERS)):
            self._on_change(key, lambda: None)
        for picker in PICKERS:
            self._on_change(picker.key, partial(self._field_picked, picker))
            self._on_change(picker.unit_key, partial(self._unit_picked, picker))
        dialog.destroyed.connect(partial(_cancel_all_of, id(self)))
        self._start_over()

    def _arrange(self) -> None:
        """Put each unit beside its field, and the notes below them."""
        for picker in (each for each in PICKERS if each.has_units):
            field, unit = self.wrappers[picker.key], self.wrappers[picker.unit_key]
            column, row = field.wrappedWidget().parentWidget().layout(), QHBoxLayout()
            column.insertLayout(column.indexOf(field.wrappedWidget()), row)
            for widget in (field.wrappedWidget(), unit.wrappedWidget()):
                row.addWidget(widget, 1)
            field.wrappedLabel().setText(f"{picker.title}, and its unit")
            unit.wrappedLabel().hide()
        column.insertWidget(column.indexOf(unit.wrappedLabel()), self.notes)

    def _value(self, key: str) -> Any:
        value = self.wrappers[key].parameterValue()
        return value.source.staticValue() if hasattr(value, "selectedFeaturesOnly") else value

    def _set(self, key: str, value: Any) -> None:
        if key in self.wrappers:
            self.is_filling = True
            self.wrappers[key].setParameterValue(value, createContext())
            self.known[key], self.is_filling = self._value(key), False

    def _on_change(self, key: str, react: Callable[[], None]) -> None:
        def changed() -> None:
            if not self.is_filling and self._value(key) != self.known[key]:
                self.known[key] = self._value(key)
                react()
                self._start_over()

        if key in self.wrappers:
            self.wrappers[key].widgetValueHasChanged.connect(changed)

    def _layer_changed(self) -> None:
        if self._value("INPUT") != self.known["INPUT"]:  # and not only what is taken of it
            self.known["INPUT"] = self._value("INPUT")
            self.own.clear()
            self._set("SETTLED", "")
            for picker in PICKERS:
                self._fill(picker, "", PROPOSED)
        self._start_over()

    def _field_picked(self, picker: Picker) -> None:
        self._set(picker.unit_key, PROPOSED)  # the unit was that of another field
        self.own.add(picker.key)

    def _unit_picked(self, picker: Picker) -> None:
        if self._value(picker.unit_key) == NO_FIELD:
            self._set(picker.key, None)
        self.own.add(picker.key)

    def _fill(self, picker: Picker, column: str, label: str) -> None:
        self._set(picker.key, column or None)
        self._set(picker.unit_key, label)

    def _settle(self, texts: list[str]) -> None:
        self._set("SETTLED", "\n".join(texts))

    def _start_over(self) -> None:
        _cancel_all_of(id(self))
        self.task = None
        self.notes.say("Inspecting the layer…")
        self.timer.start(_PAUSE_MS)

    def _inspect(self) -> None:
        parameters = {key: wrapper.parameterValue() for key, wrapper in self.wrappers.items()}
        for picker in (each for each in PICKERS if each.key not in self.own):
            parameters |= {picker.key: None, picker.unit_key: PROPOSED}
        if not parameters["INPUT"]:
            self.notes.say("Choose a layer of roads.")
            return
        context = createContext()
        try:
            self.task = _Inspection(Network(self.algorithm, parameters, context), context)
        except QgsProcessingException as error:
            self.notes.say(str(error), is_problem=True)
            return
        self.task.owner = id(self)
        self.task.setDependentLayers([*filter(None, [context.getMapLayer(self._value("INPUT"))])])
        self.task.answered.connect(self._answered)
        QgsApplication.taskManager().addTask(self.task)

    def _answered(self, answer: Proposal | str) -> None:
        if self.sender() is not self.task:  # of values that have changed since
            return
        if isinstance(answer, str):
            self.notes.say(answer, is_problem=True)
            return
        for picker in PICKERS:
            column, label = picker.shown(answer.found["fields"])
            is_open = not picker.has_units or self._value(picker.unit_key) == PROPOSED
            if is_open and not self._value(picker.key):
                self.own.discard(picker.key)
            if picker.key not in self.own or (is_open and column):
                self._fill(picker, column, label)
        settled = self._value("SETTLED") if "SETTLED" in self.wrappers else ""
        self.notes.describe(answer, (settled or "").splitlines())


def _cancel_all_of(owner: int) -> None:
    for task in [each for each in _TASKS if each.owner == owner]:
        task.cancel()
