"""What users' programs depend on. `public.txt` may gain lines, and must never lose one."""

import inspect
import typing
from pathlib import Path

import click

import roadwear as rw
from roadwear.cli.main import main
from roadwear.emissions.factors import SETS
from roadwear.export.formats import FORMATS
from roadwear.export.settings import ExportSettings
from roadwear.gridding.definitions import named_grids
from roadwear.network.fields import FIELDS
from roadwear.pipeline.settings import RunOptions, RunSettings
from roadwear.prepare.settings import PrepareSettings

PINNED = Path(__file__).with_name("public.txt")
RESULT = ("links", "grid", "totals", "record", "save", "export", "hotspots", "plot")


def commands():
    context = click.Context(main)
    return {name: main.get_command(context, name) for name in main.list_commands(context)}


def arguments(function):
    """Yield how each argument can be given: by its place, by its name, or as a typed keyword."""
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind is parameter.VAR_KEYWORD:
            for options in typing.get_args(parameter.annotation):
                yield from (f"{key}=" for key in options.__annotations__)
        elif parameter.name != "self":
            yield f"{parameter.name}="
            if parameter.kind is not parameter.KEYWORD_ONLY:
                yield f"{place}: {parameter.name}"


def public(result):
    for name in rw.__all__:
        yield f"roadwear.{name}"
        if inspect.isfunction(function := getattr(rw, name)):
            yield from (f"roadwear.{name}({argument})" for argument in arguments(function))
    for name in RESULT:
        if inspect.ismethod(member := getattr(result, name)):
            yield from (f"Result.{name}({argument})" for argument in arguments(member))
        yield f"Result.{name}"
    for name, command in commands().items():
        flags = (flag for option in command.params for flag in option.opts + option.secondary_opts)
        yield from (f"roadwear {name} {flag}" for flag in flags if flag.startswith("-"))
        yield f"roadwear {name}"
    lists = {
        "config key": RunSettings.model_fields,
        "export key": ExportSettings.model_fields,
        "prepare key": PrepareSettings.model_fields,
        "export format": FORMATS,
        "factor set": SETS,
        "field": FIELDS,
        "grid": named_grids(),
        "file": (path.name for path in result.folder.iterdir()),
        "grid variable": result.grid.variables,
        "links column": result.links.columns,
        "totals column": result.totals.columns,
        "run.json key": result.record,
    }
    yield from (f"{kind} {name}" for kind, names in lists.items() for name in names)


def test_nothing_public_is_gone_and_all_that_is_new_is_pinned(town):
    pinned, present = set(PINNED.read_text().splitlines()), set(public(town))
    assert not pinned - present, "this would break users' programs"
    assert not present - pinned, f"add these to {PINNED.name}, if they are to be public for good"


def test_every_option_of_run_is_a_flag_a_key_and_a_keyword():
    flags = {option.name for option in commands()["run"].params} - {"config"}
    assert flags == set(RunSettings.model_fields) == {*RunOptions.__annotations__, "network"}
