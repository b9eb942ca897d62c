"""Text for an output that lacks some letters, such as a file written with `>` on Windows."""

import codecs
import io
import sys
import unicodedata
from functools import partial

_READABLE, _EXACT = "roadwear.readable", "roadwear.exact"
# Those that do not fall apart into a plain letter and an accent.
_STAND_INS = str.maketrans("−–×’ŁłĐđØø\N{LATIN SMALL LETTER DOTLESS I}", "--x'LlDdOoi")


class Printable:
    """Lets `print` write an object's summary in whatever encoding standard output has."""

    def __str__(self) -> str:
        encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
        return repr(self).encode(encoding, _READABLE).decode(encoding, "replace")


def tolerate_any_letter() -> None:
    """Keep the standard streams from failing on a letter.

    Messages keep an escape for it: they hold commands, and a like-looking path is another path.
    """
    for stream, errors in ((sys.stdout, _READABLE), (sys.stderr, _EXACT)):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=errors)


def _stand_in(error: UnicodeError, may_resemble: bool) -> tuple[str | bytes, int]:
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    if "\udc80" <= letter <= "\udcff":  # a byte of a file name that is not UTF-8
        return letter.encode("utf-8", "surrogateescape"), error.start + 1
    like = unicodedata.normalize("NFKD", letter.translate(_STAND_INS)).encode("ascii", "ignore")
    escape = letter.encode("ascii", "backslashreplace")
    return (like if like and may_resemble else escape).decode(), error.start + 1


codecs.register_error(_READABLE, partial(_stand_in, may_resemble=True))
codecs.register_error(_EXACT, partial(_stand_in, may_resemble=False))
