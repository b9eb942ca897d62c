"""Tables that users hold. They are copies, so a change to one reaches no file, and must be said."""

from functools import cached_property
from typing import Any, TypeVar, cast

from roadwear.text import listing

T = TypeVar("T")


class view(cached_property[T]):
    """A `cached_property` that keeps its value as it was first made, for `edit_warnings`."""

    def __get__(self, holder: Any, owner: Any = None) -> T:  # type: ignore[override]
        value: Any = super().__get__(holder, owner)
        if holder is not None:  # reached once only, as the value then hides this descriptor
            vars(holder).setdefault("_as_made", {})[self.attrname] = value.copy(deep=True)
        return cast(T, value)


def edit_warnings(holder: object) -> list[str]:
    """Warn if a view no longer has the values that were computed. Added columns are no change."""
    edited = [
        f".{name}"
        for name, as_made in vars(holder).get("_as_made", {}).items()
        if not (_same_grid if name == "grid" else _same_table)(getattr(holder, name), as_made)
    ]
    return [
        f"Your changes to {listing(edited)} are not used: this takes the values as they were "
        "computed. Change the network or use a scenario, and run again. To put your own values "
        "on a grid, use roadwear.rasterise."
    ] * bool(edited)


def _same_table(table: Any, as_made: Any) -> bool:
    """Compare the rows in any order, by the columns that both have."""
    import pandas as pd

    def rows_of(frame: Any) -> list[int]:
        values = pd.DataFrame(frame[shared.drop("geometry", errors="ignore")])
        if "geometry" in shared:
            values = values.assign(**frame["geometry"].bounds)
        return sorted(pd.util.hash_pandas_object(values, index=False).tolist())

    shared = as_made.columns.intersection(table.columns)
    return rows_of(table) == rows_of(as_made)


def _same_grid(dataset: Any, as_made: Any) -> bool:
    """A field that was never read cannot have changed, and reading all would fill the memory."""
    read = (name for name in as_made if name in dataset and dataset[name].variable._in_memory)
    return all(dataset[name].equals(as_made[name].compute()) for name in read)
