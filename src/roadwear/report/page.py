"""Fill the templates, and make one file of them with the scripts and styles inside."""

import base64
import hashlib
import json
import math
import re
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from roadwear.hotspots.links import EMISSIONS_ONLY
from roadwear.report.labels import CLASS_LABELS, SOURCE_LABELS, label_of
from roadwear.report.layers import MapContent, map_payload
from roadwear.text import counted, figure, percent, short_number, signed, signed_percent
from roadwear.version import __version__

_OPENSTREETMAP = (
    '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors'
)
# Two, as either server may refuse a page that is opened from a file.
BASE_MAPS = {
    "OpenStreetMap": {
        "url": "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
        "credit": _OPENSTREETMAP,
    },
    "CARTO": {
        "url": "https://basemaps.cartocdn.com/light_all/{z}/{x}/{y}.png",
        "credit": f'{_OPENSTREETMAP}, © <a href="https://carto.com/attributions">CARTO</a>',
    },
}
_OWN_SCRIPTS = ("data.js", "roads.js", "grid.js", "panels.js", "map.js")


def render(template: str, **values: Any) -> str:
    """Fill a template. Every value is escaped."""
    return _environment().get_template(template).render(values)


def write_page(path: Path, template: str, content: MapContent, **values: Any) -> None:
    """Write a page with a map. Its policy lets it fetch base map tiles, and nothing else."""
    payload, notes = map_payload(content)
    own, leaflet = files("roadwear.report") / "assets", files("xstatic.pkg.leaflet") / "data"
    scripts = [
        (leaflet / "leaflet.js").read_text("utf-8").partition("//# sourceMappingURL")[0],
        "\n".join((own / name).read_text("utf-8") for name in _OWN_SCRIPTS),
    ]
    digests = (base64.b64encode(hashlib.sha256(text.encode()).digest()) for text in scripts)
    allowed = " ".join(f"'sha256-{digest.decode()}'" for digest in digests)
    hosts = re.findall(r"https://[^/]+", " ".join(each["url"] for each in BASE_MAPS.values()))
    data = json.dumps(payload | {"baseMaps": BASE_MAPS}, separators=(",", ":"), allow_nan=False)
    page = render(
        template,
        policy=f"default-src 'none'; style-src 'unsafe-inline'; script-src {allowed}; "
        f"img-src data: {' '.join(hosts)}",
        styles=[file.read_text("utf-8") for file in (leaflet / "leaflet.css", own / "page.css")],
        scripts=scripts,
        map_data=data.replace("<", "\\u003c"),  # so that no road's name can end the script
        map_notes=notes,
        base_maps=list(BASE_MAPS),
        lead=content.lead,
        **values,
    )
    path.write_text(page, "utf-8", errors="backslashreplace", newline="\n")


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("roadwear.report", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "figure": figure,
        "short": lambda value: "NE" if math.isnan(value) else short_number(value),
        "three_digits": lambda value: f"{value:#.3g}" if 1 <= value < 99.9 else short_number(value),
        "percent": percent,
        "whole_percent": lambda share: (
            percent(share) if 0 < share < 0.01 else f"{100 * share:.0f} %"
        ).replace(" ", "\u00a0"),
        "distance": lambda km: (
            f"{1000 * km:.0f}\u00a0m" if km < 1 else f"{short_number(km)}\u00a0km"
        ),
        "signed": signed,
        "signed_short": lambda value: signed(value, short_number),
        "signed_percent": signed_percent,
        "label": label_of,
        "counted": counted,
        "thousands": "{:,}".format,
    }
    environment.tests["finite"] = math.isfinite
    environment.globals |= {
        "source_labels": SOURCE_LABELS,
        "class_labels": CLASS_LABELS,
        "emissions_only": EMISSIONS_ONLY,
        "version": __version__,
    }
    return environment
