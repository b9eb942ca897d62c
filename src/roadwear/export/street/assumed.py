"""What the street formats assume where the network and the options are silent."""

from pathlib import Path

from roadwear.tables.packaged import packaged_numbers


def assumed(item: str) -> float:
    """Return a packaged default for the shape of a source.

    >>> assumed("width")
    7.0
    """
    return packaged_numbers(Path(__file__).parent / "data" / "line_sources.csv")[item]
