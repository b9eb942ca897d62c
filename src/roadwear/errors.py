"""The errors and the warning that roadwear raises, and the phrases their messages share."""

import difflib
import sys
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import takewhile

from roadwear.text import listing


class RoadwearError(Exception):
    """Base of every error that roadwear raises on purpose."""


class InputError(RoadwearError, ValueError):
    """The user's input is at fault. The message gives what, where and the remedy."""


class SeveralLayersError(InputError):
    """A file has several layers or sheets. See `layer_chosen_by`."""

    def __str__(self) -> str:
        return f"{self.args[0]} Save the one that you mean as a file of its own."


class BalanceError(RoadwearError):
    """Mass was lost or made between the links and the grid."""


class CancelledError(RoadwearError):
    """The `progress` callback of a run returned False. Nothing was written."""


class RoadwearWarning(UserWarning):
    """A value is possible but unlikely, or a choice deserves a second look."""


# Rewrites the flags in a message as the caller would type them; see `settings.python`.
callers_syntax: ContextVar[Callable[[str], str]] = ContextVar("callers_syntax", default=str)


def issue_warnings(texts: Iterable[str]) -> None:
    """Issue warnings from a public function, so that they point at the line that called it."""
    modules = (
        frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_stack(sys._getframe())
    )
    ours = len(list(takewhile(lambda name: name.partition(".")[0] == "roadwear", modules)))
    for text in texts:
        warnings.warn(callers_syntax.get()(text), RoadwearWarning, stacklevel=ours + 1)


@contextmanager
def layer_chosen_by(option: str) -> Iterator[None]:
    """Name the option that picks a layer or a sheet of the file that the block reads."""
    try:
        yield
    except SeveralLayersError as error:
        raise InputError(f"{error.args[0]} Choose one with {option}.") from None


def flag_of(key: str) -> str:
    """Return the flag of a setting.

    >>> flag_of("io_style"), flag_of("series_columns")
    ('--io-style', '--series-column')
    """
    tables = ("blanks", "checks", "columns", "constants", "defaults", "periods", "ratios")
    is_table = key.endswith(tables)  # which has a flag for each entry
    return f"--{(key.removesuffix('s') if is_table else key).replace('_', '-')}"


def unknown(kind: str, name: str, valid: Iterable[str], where: str = "") -> InputError:
    """Build the error for a name that does not exist, with the nearest ones that do.

    >>> print(unknown("grid", "emepp", ["emep", "cams"]))
    Unknown grid 'emepp'. Did you mean emep? Valid: emep, cams.
    """
    by_lower = {item.lower(): item for item in valid}
    near = [by_lower[item] for item in difflib.get_close_matches(name.lower(), by_lower, n=3)]
    hint = f" Did you mean {' or '.join(near)}?" if near else ""
    place = f"{where}: unknown" if where else "Unknown"
    return InputError(f"{place} {kind} {name!r}.{hint} Valid: {listing(by_lower.values(), 60)}.")


def missing_extra(purpose: str, extra: str) -> InputError:
    """Build the error for an optional dependency that is not installed."""
    return InputError(
        f"{purpose} needs the extra '{extra}'. In the roadwear folder, run: "
        f'pip install ".[{extra}]"'
    )
