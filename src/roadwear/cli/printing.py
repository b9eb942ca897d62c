"""Progress and warnings, on standard error."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

import click


def warn(warnings: Iterable[str]) -> None:
    """Print warnings."""
    for text in warnings:
        click.secho(f"Warning: {text}", err=True, fg="yellow")


@contextmanager
def progress_bar(unit: str) -> Iterator[Callable[[int, int | None], None] | None]:
    """Yield a function of the work done and the work in all, or None if not on a terminal."""
    if os.environ.get("ROADWEAR_PROGRESS") == "lines":  # for a program that draws its own bar
        yield lambda done, total: click.echo(f"Progress: {done} of {total or '?'}", err=True)
        return
    if not sys.stderr.isatty():
        yield None
        return
    from tqdm import tqdm

    with tqdm(unit=f" {unit}", unit_scale=True, leave=False) as bar:

        def show(done: int, total: int | None) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield show
