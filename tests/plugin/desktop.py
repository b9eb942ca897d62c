"""Tools for a script that runs inside the QGIS desktop."""

import time

import processing
from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QCoreApplication, QEvent
from qgis.PyQt.QtWidgets import QLabel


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


def press_run(dialog):
    """Run as a user does, in the background, and return the outputs."""
    ended = []
    dialog.algorithmFinished.connect(lambda *_: ended.append(True))
    dialog.runButton().click()
    wait_until(lambda: ended)
    return dialog.results()
