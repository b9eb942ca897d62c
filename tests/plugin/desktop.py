"""Tools for a script that runs inside the QGIS desktop."""

import time
from contextlib import suppress
from pathlib import Path

import processing
from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QCoreApplication, QEvent, QTimer
from qgis.PyQt.QtWidgets import QApplication, QLabel, QTextEdit, QToolButton


class Feedback(QgsProcessingFeedback):
    """Keeps the errors, which `processing.run` words differently in each version."""

    def __init__(self):
        super().__init__()
        self.errors = []

    def reportError(self, error, fatalError=False):
        self.errors.append(error)


def run(name, feedback=None, **parameters):
    return processing.run(f"roadwear:{name}", parameters, feedback=feedback or Feedback())


def refusal(name, feedback=None, **parameters):
    """Return the message with which an algorithm fails."""
    feedback = feedback or Feedback()
    try:
        return f"It ran: {run(name, feedback, **parameters)}"
    except QgsProcessingException as error:
        return "\n".join([*feedback.errors, str(error)])


def added(layer):
    assert layer.isValid()
    return QgsProject.instance().addMapLayer(layer)


def memory_layer(name, definition, *rows):
    """Add a layer whose rows are a shape as WKT, and then the values."""
    layer = QgsVectorLayer(definition, name, "memory")
    for shape, *values in rows:
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(shape))
        feature.setAttributes(values)
        layer.dataProvider().addFeature(feature)
    return added(layer)


def wait_until(is_ready, seconds=120):
    deadline = time.monotonic() + seconds
    while not is_ready():
        assert time.monotonic() < deadline, "QGIS took too long"
        QCoreApplication.processEvents()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        time.sleep(0.02)


def processes_with(word):
    commands = []
    for process in Path("/proc").iterdir():
        with suppress(OSError):  # it is none, or has just ended
            commands.append((process / "cmdline").read_text(errors="replace"))
    return [each for each in commands if word in each]


def opened(name, **parameters):
    dialog = processing.createAlgorithmDialog(f"roadwear:{name}", parameters)
    dialog.show()
    return dialog


def notes_of(dialog):
    """Wait for the dialog's inspection, and return its notes."""

    def notes():
        return "\n".join(each.text() for each in dialog.filler.notes.findChildren(QLabel))

    wait_until(lambda: not notes().startswith("Inspecting"))
    return notes()


def picks_of(dialog):
    wrappers = dialog.mainWidget().wrappers
    return [
        [wrappers[key].parameterValue() or "", wrappers[f"{key}_UNIT"].parameterValue()]
        for key in ("TRAFFIC", "HEAVY", "SPEED")
    ]


def behind_show_more(notice):
    """Press the button of a notice above the map, and return what its window says."""
    read = []

    def read_and_close():
        window = next(each for each in QApplication.topLevelWidgets() if _is_viewer(each))
        read.append(window.findChild(QTextEdit).toPlainText())
        window.close()

    QTimer.singleShot(0, read_and_close)
    notice.findChild(QToolButton).click()
    wait_until(lambda: read, 9)
    return read[0]


def _is_viewer(window):
    return window.isVisible() and window.inherits("QgsMessageViewer")


def press_run(dialog):
    """Run as a user does, in the background, and return the outputs."""
    ended = []
    dialog.algorithmFinished.connect(lambda *_: ended.append(True))
    dialog.runButton().click()
    wait_until(lambda: ended)
    return dialog.results()
