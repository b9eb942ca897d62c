"""What a report holds, read from its file without a browser."""

import base64
import csv
import html
import io
import json
import re
import zlib
from urllib.parse import unquote


def choices(path):
    """Return for each name the markup of the parts that follow the choice."""
    data = re.search(r'id="map-data">(.*?)</script>', path.read_text("utf-8"), re.S)[1]
    blocks = json.loads(data)["blocks"]
    content = base64.b64decode(blocks["packed"])
    parts = json.loads(zlib.decompress(content) if blocks["deflated"] else content)
    return {name: " ".join(each.values()) for name, each in parts.items()}


def visible(markup):
    """Return the text that a reader can see."""
    markup = re.sub(r"<(script|style).*?</\1>", "", markup, flags=re.S)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", markup)).split())


def text_of(path):
    return visible(path.read_text("utf-8"))


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text.removeprefix("\ufeff"))))


def download(markup, table):
    """Return the rows of the CSV whose file name starts with `table`."""
    found = re.search(rf'download="{table}[^"]*" href="data:[^,]*,([^"]*)"', markup)
    return rows_of(unquote(found[1])) if found else []
