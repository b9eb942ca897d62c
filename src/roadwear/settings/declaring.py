"""How an option is declared: one line gives its flag, config key, keyword, default and help."""

import inspect
from collections.abc import Iterator
from dataclasses import dataclass
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Self, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field
from pydantic.fields import FieldInfo

from roadwear.errors import flag_of


class Section(BaseModel):
    """A table of settings: frozen, and with no keys but its own."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    def changed(self, **changes: Any) -> Self:
        """Return a copy with other values, which are not checked."""
        return self.model_copy(update=changes)


@dataclass(frozen=True)
class _Words:
    help: str
    metavar: str
    default_text: str
    only_once: bool


def option(
    default: Any,
    help: str,
    metavar: str = "",
    *,
    default_text: object = "",
    only_once: bool = False,
    **limits: Any,
) -> Any:
    """Declare a field of a `Section` as an option. `...` as the default makes it required.

    `default_text` says what None stands for. A flag that is `only_once` refuses a second value,
    which would look as if it added to the first. `limits` are pydantic's, such as `ge=0`.
    """
    field = Field(default, **limits)
    field.metadata.append(_Words(help, metavar, str(default_text), only_once))
    return field


@dataclass(frozen=True)
class Option:
    """What the command line and the docstrings need to know of an option."""

    key: str
    field: FieldInfo
    words: _Words

    @property
    def flag(self) -> str:
        """Its name on the command line."""
        return flag_of(self.key)

    @property
    def types(self) -> list[Any]:
        """The types that its value may have, apart from None."""
        return list(_alternatives(self.field.annotation))

    def is_a(self, *kinds: type) -> bool:
        """Say whether its value is always of one of some types, such as `bool` or `dict`."""
        return all((get_origin(each) or each) in kinds for each in self.types)

    @property
    def choices(self) -> list[Any]:
        """The values that it takes, if they are few."""
        return [v for each in self.types if get_origin(each) is Literal for v in get_args(each)]

    @property
    def default_text(self) -> str:
        """Its default in words; blank if that is nothing, or off."""
        default = None if self.field.is_required() else self.field.default
        if self.words.default_text or default in (None, (), {}) or isinstance(default, bool):
            return self.words.default_text
        if isinstance(default, tuple):
            return ",".join(default)
        return f"{default:g}" if isinstance(default, float) else str(default)


def options_of(kind: type[Section]) -> list[Option]:
    """Return the options of some settings: those of the class first, then those it inherits."""
    keys = dict.fromkeys(key for base in kind.__mro__ for key in inspect.get_annotations(base))
    fields = ((key, kind.model_fields[key]) for key in keys if key in kind.model_fields)
    return [
        Option(key, field, words)
        for key, field in fields
        for words in field.metadata
        if isinstance(words, _Words)
    ]


def _alternatives(annotation: Any) -> Iterator[Any]:
    if get_origin(annotation) is Annotated:
        yield from _alternatives(get_args(annotation)[0])
    elif get_origin(annotation) in (Union, UnionType):
        for each in get_args(annotation):
            yield from _alternatives(each)
    elif annotation is not NoneType:
        yield annotation


def overwrite_option() -> Any:
    """Declare the option that every command with an output has."""
    return option(False, "Replace an existing output.")
