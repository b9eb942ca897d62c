"""`roadwear run` and `roadwear inspect`, for a layer of roads."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingOutputHtml,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
)

from roadwear_qgis.algorithms.base import NEWS, Algorithm
from roadwear_qgis.layers import address
from roadwear_qgis.network import Network
from roadwear_qgis.parameters import (
    advanced,
    choice,
    features,
    field,
    flags,
    number,
    switch,
    text,
    toml_file,
)
from roadwear_qgis.pickers import NO_FIELD, PICKERS, PROPOSED


def _network_parameters() -> list[Any]:
    parameters = [features("INPUT", "Roads", "Line")]
    for picker in PICKERS:
        column = field(picker.key, picker.title, "INPUT")
        parameters.append(column if picker.has_units else advanced(column))
        if picker.has_units:
            labels = [PROPOSED, *picker.units] + [NO_FIELD] * bool(picker.default_title)
            parameters.append(choice(picker.unit_key, f"{picker.title}: unit", labels))
    return [
        *parameters,
        *(number(each.default_key, each.default_title) for each in PICKERS if each.default_title),
        advanced(switch("SKIP_INVALID", "Leave bad rows out, and list them")),
        advanced(toml_file("CONFIG", "Config file, for any other option")),
    ]


class Run(Algorithm):
    """Computes what the traffic on each road wears off tyres, brakes and asphalt in a year.

    The layer is taken as QGIS shows it: with its filter, edits, joined and virtual fields and CRS.

    roadwear proposes the fields and their units from their names and values. An empty picker takes
    the proposal. If you pick another field, choose its unit too.

    What is only a guess is listed under “To check”. The result and its report warn of each guess,
    unless you tick it as right.

    A default fills the cells that are blank.

    These are emissions at the road, not concentrations in the air.
    """

    title = "Run a network"

    def declare(self) -> list[Any]:
        self.addOutput(QgsProcessingOutputVectorLayer("LINKS", "Links with their emissions"))
        self.addOutput(QgsProcessingOutputHtml("REPORT", "Report"))
        options = [
            text("GRID", "Grid, such as eea:100 for cells of 100 m; else of 0.1°"),
            text("POLLUTANTS", "Pollutants, such as PM10,Cu_PM10; else the five sizes"),
            text("TITLE", "Title of the report"),
            advanced(number("YEAR", "Year", whole=True)),
            advanced(text("FLEET", "Fleet: a country's code such as DE, or a file")),
            advanced(text("FACTORS", "Factor set or file; else emep2023")),
            advanced(toml_file("SCENARIO", "Scenario")),
            advanced(switch("UNCERTAINTY", "Give a 95 % interval for each total")),
        ]
        self.option_keys = [each.name() for each in options]
        return [
            *_network_parameters(),
            *options,
            advanced(text("SETTLED", "Guesses that are right, word for word, one a line", True)),
            switch("LOAD", "Load the links", True),
            switch("OPEN_REPORT", "Open the report", True),
            QgsProcessingParameterFolderDestination("OUTPUT", "Result folder"),
        ]

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        from roadwear_qgis.dialog import filled_dialog

        return filled_dialog(self, parent)

    def read(self, parameters: dict[str, Any], context: Any) -> None:
        self.network = Network(self, parameters, context)
        self.options = flags(self, parameters, context, *self.option_keys)
        self.settled = self.parameterAsString(parameters, "SETTLED", context).splitlines()
        self.is_opening = self.parameterAsBoolean(parameters, "OPEN_REPORT", context)

    def work(self, scratch: Path, context: Any, feedback: Any) -> dict[str, Any]:
        proposal = self.network.inspect(scratch, feedback)
        self.show(proposal.found["text"], feedback)
        self.write(["run", *proposal.run_flags(self.settled), *self.options], feedback)
        NEWS.last_result = str(self.output)
        links, report = self.output / "links.gpkg", self.output / "report.html"
        self.load(links, self.network.features.name, context)
        outputs = {"LINKS": address(links, "links")} if links.exists() else {}
        if report.exists():  # a config can turn either off
            outputs["REPORT"] = str(report)
            if self.is_opening:
                NEWS.reported.emit(str(report))
        return outputs


class Inspect(Algorithm):
    """Logs which fields a run would read and why, what is in doubt, and which rows are bad.

    It also writes this as a config. Edit that for what the pickers cannot say, such as a sum of
    fields, periods of the day or other codes for no data, and give it to “Run a network”.
    """

    title = "Inspect a network"

    def declare(self) -> list[Any]:
        config = QgsProcessingParameterFileDestination("OUTPUT", "Config", "TOML (*.toml)")
        return [*_network_parameters(), config]

    createCustomParametersWidget = Run.createCustomParametersWidget

    def read(self, parameters: dict[str, Any], context: Any) -> None:
        self.network = Network(self, parameters, context)

    def work(self, scratch: Path, context: Any, feedback: Any) -> dict[str, Any]:
        proposal = self.network.inspect(scratch, feedback)
        self.write(proposal.words, feedback)
        found = proposal.found
        self.warnings += [*found["faults"], *proposal.checks.values(), *found["warnings"]]
        return {}
