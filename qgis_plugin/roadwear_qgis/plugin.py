"""The plugin as QGIS loads it, and its entry in the Processing Toolbox."""

from __future__ import annotations

from functools import partial
from typing import Any

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import Qgis, QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtCore import QObject, QTimer, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices

from roadwear_qgis.algorithms.base import NEWS
from roadwear_qgis.algorithms.export import Export
from roadwear_qgis.algorithms.hotspots import Hotspots
from roadwear_qgis.algorithms.network import Inspect, Run
from roadwear_qgis.installation import VARIABLE


class Provider(QgsProcessingProvider):
    """The algorithms, and the setting that names the command."""

    def id(self) -> str:
        return "roadwear"

    def name(self) -> str:
        return "roadwear"

    def load(self) -> bool:
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        setting = Setting(self.name(), VARIABLE, "The roadwear command", "", valuetype=Setting.FILE)
        ProcessingConfig.addSetting(setting)
        ProcessingConfig.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.removeSetting(VARIABLE)

    def loadAlgorithms(self) -> None:
        for kind in (Run, Inspect, Hotspots, Export):
            self.addAlgorithm(kind())


class Plugin(QObject):
    """Adds the provider. On the desktop, it also shows warnings and reports."""

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self.iface = iface

    def initProcessing(self) -> None:
        self.provider = Provider()
        QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        NEWS.warned.connect(self._show_warnings)
        NEWS.reported.connect(self._open_report)

    def unload(self) -> None:
        QgsApplication.processingRegistry().removeProvider(self.provider)
        self.deleteLater()

    @pyqtSlot(list)
    def _show_warnings(self, warnings: list[str]) -> None:
        """Keep them above the map until they are closed, as the log goes with its dialog."""
        count = f"{len(warnings)} warnings" if len(warnings) > 1 else "a warning"
        texts = "roadwear", f"Read {count} before you use the numbers.", "\n\n".join(warnings)
        level = Qgis.MessageLevel.Warning
        push = self.iface.messageBar().pushMessage
        # A moment later, or QGIS would cover them with its notice that the task is complete.
        QTimer.singleShot(1000, partial(push, *texts, level, 0))

    @pyqtSlot(str)
    def _open_report(self, path: str) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(path))
