"""Runs inside the QGIS desktop. It uses the plugin, and writes down what it saw for the tests."""

import faulthandler
import json
import os
import sys
import traceback
from pathlib import Path

STUDY = Path(os.environ["STUDY"])
sys.path.insert(0, os.environ["SCRIPTS"])

import processing  # noqa: E402
import pyplugin_installer  # noqa: E402
from desktop import (  # noqa: E402
    Feedback,
    added,
    behind_show_more,
    memory_layer,
    notes_of,
    opened,
    picks_of,
    press_run,
    processes_with,
    refusal,
    run,
    wait_until,
)
from qgis import core  # noqa: E402
from qgis.PyQt.QtCore import QObject, Qt, QUrl, QVariant, pyqtSlot  # noqa: E402
from qgis.PyQt.QtGui import QDesktopServices  # noqa: E402
from qgis.utils import iface  # noqa: E402

PROJECT = core.QgsProject.instance()


class Browser(QObject):
    @pyqtSlot(QUrl)
    def open(self, url):
        self.page = url.toLocalFile()


def from_file(name, layer=""):
    return added(core.QgsVectorLayer(f"{STUDY / name}{layer}", Path(name).stem, "ogr"))


def loaded(title):
    """Describe the layers of an output, from the top down."""
    layers = [node.layer() for node in PROJECT.layerTreeRoot().findLayers()]
    return [[each.name(), each.renderer().type()] for each in layers if title in each.name()]


def town():
    browser = Browser()
    QDesktopServices.setUrlHandler("file", browser, "open")
    roads = from_file("town.geojson")
    dialog = opened("run", INPUT=roads, GRID="eea:100", TITLE="-Ö=1", OUTPUT=str(STUDY / "town"))
    seen = {"notes": notes_of(dialog), "picks": picks_of(dialog), "outputs": press_run(dialog)}
    dialog.close()
    QDesktopServices.unsetUrlHandler("file")
    return seen | {"layers": loaded("(town)"), "page": browser.page}


def hotspots():
    zones = memory_layer(
        "halves",
        "Polygon?crs=EPSG:4326&field=code:string&field=-half:string",
        ("POLYGON((10 50, 10.09 50, 10.09 50.2, 10 50.2, 10 50))", "1", "west"),
        ("POLYGON((10.09 50, 10.2 50, 10.2 50.2, 10.09 50.2, 10.09 50))", "2", "east"),
    )
    school = memory_layer(
        "schools", "Point?crs=EPSG:4326&field=n:string", ("POINT(10.09 50.1)", "A")
    )
    dialog = opened(
        "hotspots",
        **{"ZONES": zones, "ZONES_NAME": "-half", "RECEPTORS": school, "TOP": 5, "NEAR_M": 250},
        **{"POPULATION": from_raster(), "RANK_BY": "residents", "OUTPUT": str(STUDY / "hot.gpkg")},
    )
    press_run(dialog)  # with the last run's folder
    dialog.close()
    return loaded("(hot)")


def from_raster():
    return added(core.QgsRasterLayer(str(STUDY / "people.tif"), "people"))


def doubts():
    dialog = opened("run", INPUT=from_file("counts.gpkg"), OPEN_REPORT=False)
    seen = {"notes": notes_of(dialog), "picks": picks_of(dialog)}
    next(box for text, box in dialog.filler.notes.boxes.items() if "mph" in text).click()
    dialog.mainWidget().setParameters({"OUTPUT": str(STUDY / "proposed")})
    iface.messageBar().clearWidgets()
    seen["warnings"] = press_run(dialog)["WARNINGS"]
    dialog.mainWidget().wrappers["TRAFFIC"].wrappedWidget().setField("other")
    seen |= {"other_picks": picks_of(dialog), "other_notes": notes_of(dialog)}
    wait_until(lambda: any(each.title() == "roadwear" for each in iface.messageBar().items()), 9)
    seen["bar"] = behind_show_more(iface.messageBar().currentItem())
    dialog.close()
    return seen


def as_shown():
    """A layer that is unlike its file in every way."""
    roads = from_file("-Straße a=b:c.gpkg", "|layername=roads")
    roads.setCrs(core.QgsCoordinateReferenceSystem("EPSG:25832"))
    roads.setSubsetString("id <> 1")
    shares = memory_layer(
        "shares",
        "None?field=id:integer&field=é:double",
        *(("", number, 10 * number) for number in range(1, 5)),
    )
    join = core.QgsVectorLayerJoinInfo()
    join.setJoinLayer(shares), join.setJoinFieldName("id"), join.setTargetFieldName("id")
    join.setPrefix("-a=b|c+d:")
    roads.addJoin(join)
    roads.addExpressionField("id * 10", core.QgsField("v max", QVariant.Double))
    roads.addExpressionField("1", core.QgsField("Speed KMH", QVariant.Double))
    roads.addExpressionField("map('a', 1)", core.QgsField("tags", QVariant.Map))
    roads.startEditing()
    roads.changeAttributeValue(2, roads.fields().lookupField("aadt"), 7000)
    roads.selectByExpression("id <> 3")
    values = {
        "INPUT": core.QgsProcessingFeatureSourceDefinition(roads.id(), True),
        **{"HEAVY": "-a=b|c+d:é", "HEAVY_UNIT": "share in percent"},
        **{"SPEED": "v max", "SPEED_UNIT": "limit in mph"},
        **{"OPEN_REPORT": False, "OUTPUT": str(STUDY / "-Größe a=b:c|d")},
    }
    warnings = run("run", **values)["WARNINGS"]
    roads.rollBack()
    return warnings


def model():
    """The export takes the run's folder. The run has another field than the proposed one."""
    fixed = core.QgsProcessingModelChildParameterSource.fromStaticValue
    steps = {
        "run": {
            **{"INPUT": str(STUDY / "counts.gpkg"), "OPEN_REPORT": False, "LOAD": False},
            **{"TRAFFIC": "other", "TRAFFIC_UNIT": "vehicles a day", "SPEED_DEFAULT": 40},
            "SPEED_UNIT": "no field: use the default",
        },
        "export": {"FORMAT": "links", "UNIT": "kg/year", "FLAGS": "--pollutants PM10"},
    }
    whole = core.QgsProcessingModelAlgorithm("study")
    for name, values in steps.items():
        step = core.QgsProcessingModelChildAlgorithm(f"roadwear:{name}")
        step.setChildId(name)
        for key, value in values.items():
            step.addParameterSources(key, [fixed(value)])
        output = core.QgsProcessingModelOutput(name)
        output.setChildOutputName("OUTPUT")
        step.setModelOutputs({name: output})
        if name == "export":
            folder = core.QgsProcessingModelChildParameterSource.fromChildOutput("run", "OUTPUT")
            step.addParameterSources("RESULT", [folder])
        whole.addChildAlgorithm(step)
    whole.updateDestinationParameters()
    run_key, export_key = (
        next(each.name() for each in whole.parameterDefinitions() if name in each.name())
        for name in steps
    )
    processing.run(whole, {run_key: str(STUDY / "picked"), export_key: str(STUDY / "rates")})


def cancelled():
    feedback, drafts = Feedback(), []

    def cancel(percent):  # on the command's own progress, when its draft is there
        if percent and (found := list(STUDY.glob(".cancelled*"))):
            drafts.extend(found)
            feedback.cancel()

    feedback.progressChanged.connect(cancel, Qt.ConnectionType.DirectConnection)
    slow = {"GRID": "eea:10", "POLLUTANTS": "all", "OUTPUT": str(STUDY / "cancelled")}
    message = refusal("run", feedback, INPUT=str(STUDY / "town.geojson"), **slow)
    left = processes_with(slow["OUTPUT"])
    return {"message": message, "drafts": len(drafts), "processes": left}


def refusals():
    roads, new = str(STUDY / "town.geojson"), str(STUDY / "refused")
    nowhere = memory_layer("nowhere", "LineString", ("LINESTRING(0 0, 1 1)",))
    nowhere.setCrs(core.QgsCoordinateReferenceSystem())
    people = from_raster()
    people.setCrs(core.QgsCoordinateReferenceSystem("EPSG:3035"))
    seen = {
        "existing": refusal("run", INPUT=roads, OUTPUT=str(STUDY / "town")),
        "loaded": refusal("run", INPUT=roads, OUTPUT=str(STUDY / "town"), OVERWRITE=True),
        "crs": refusal("run", INPUT=nowhere, OUTPUT=new),
        "field": refusal("run", INPUT=roads, TRAFFIC="flow", OUTPUT=new),
        "unit": refusal("run", INPUT=roads, SPEED_UNIT="mean in mph", OUTPUT=new),
        "raster": refusal("hotspots", RESULT=str(STUDY / "town"), POPULATION=people, OUTPUT=new),
    }
    os.environ["ROADWEAR_COMMAND"] = str(STUDY / "absent")
    return seen | {"command": refusal("run", INPUT=roads, OUTPUT=new)}


def formats():
    export = core.QgsApplication.processingRegistry().algorithmById("roadwear:export")
    return export.parameterDefinition("FORMAT").options()


def main():
    faulthandler.enable(sys.__stderr__)
    pyplugin_installer.instance().installFromZipFile(str(STUDY / "plugin.zip"))
    # As QGIS has them on Windows and macOS. No other Python could start with these.
    os.environ.update(PYTHONHOME=str(STUDY), PYTHONPATH=str(STUDY / "qgis-python"))
    seen = {}
    for case in (town, hotspots, doubts, as_shown, model, cancelled, formats, refusals):
        try:
            seen[case.__name__] = case()
        except Exception:
            seen[case.__name__] = {"traceback": traceback.format_exc()}
    (STUDY / "seen.json").write_text(json.dumps(seen, default=str))


try:
    main()
except BaseException:
    traceback.print_exc(file=sys.__stderr__)
finally:
    os._exit(0)  # without the question whether to save the project
