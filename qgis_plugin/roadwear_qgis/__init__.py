"""The QGIS plugin. It calls the `roadwear` command, and never imports the library."""

from typing import Any


def classFactory(iface: Any) -> Any:
    """Return the plugin. `iface` is None in qgis_process."""
    from roadwear_qgis.plugin import Plugin

    return Plugin(iface)
