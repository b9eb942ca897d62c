"""Arrays and texts in the form that `data.js` unpacks."""

import base64
import json
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

LONGEST_TEXT = 120
# A browser inflates after the page has loaded, too late for a tool that prints it at once.
_MOST_PLAIN_BYTES = 60_000


def packed(values: NDArray[Any], kind: str) -> dict[str, Any]:
    """Deflate numbers, with like bytes together as that packs them far better."""
    numbers = np.ascontiguousarray(values, kind)
    return _deflated(numbers.view(np.uint8).reshape(-1, numbers.itemsize).T.tobytes(), kind)


def packed_json(content: object) -> dict[str, Any]:
    """Deflate anything that JSON can hold."""
    return _deflated(json.dumps(content, separators=(",", ":"), allow_nan=False).encode(), "json")


def packed_texts(values: Sequence[str]) -> dict[str, Any]:
    """Hold each text once."""
    numbers = {text: number for number, text in enumerate(dict.fromkeys(values))}
    index = np.fromiter(map(numbers.__getitem__, values), np.int32, len(values))
    words = list(numbers)
    if max(map(len, words), default=0) > LONGEST_TEXT:
        words = [text[:LONGEST_TEXT] + "…" * (len(text) > LONGEST_TEXT) for text in words]
    return {"words": packed_json(words), "index": packed(index, "<i4")}


def _deflated(content: bytes, kind: str) -> dict[str, Any]:
    deflated = len(content) > _MOST_PLAIN_BYTES
    content = zlib.compress(content, 1) if deflated else content
    return {"packed": base64.b64encode(content).decode(), "kind": kind, "deflated": deflated}
