"""`roadwear export`."""

from contextlib import suppress
from itertools import pairwise
from typing import Any

import click

from roadwear.cli.options import Command, config_option
from roadwear.cli.printing import warn
from roadwear.export.formats import FORMATS, any_format_settings, write_format

_OUTPUT = ("-o", "--output")


class _Export(Command):
    """Takes the flags of every format, but shows and loads only those of the one that is named."""

    def make_context(
        self,
        info_name: str | None,
        args: list[str],
        parent: click.Context | None = None,
        **more: Any,
    ) -> click.Context:
        if not {"-h", "--help"}.isdisjoint(args):
            pairs = pairwise(["", *args])
            named = [word for before, word in pairs if word in FORMATS and before not in _OUTPUT]
            return self._of(named[-1:]).make_context(info_name, ["--help"], parent, **more)
        # Which word is the format shows only once the flags are known, so try the one there is.
        if len(named := [word for word in args if word in FORMATS]) == 1:
            with suppress(click.NoSuchOption):
                return self._of(named).make_context(info_name, list(args), parent, **more)
        return super().make_context(info_name, args, parent, **more)

    def _of(self, named: list[str]) -> Command:
        """Return this command for one format or, with none, with the flags that all have."""
        lines = (f"{name:9} {FORMATS[name].summary}" for name in named or FORMATS)
        hint = "" if named else "\n\nFor a format's own options: roadwear export DIR FORMAT --help"
        return Command(
            "export",
            (lambda: FORMATS[named[0]].settings)
            if named
            else "roadwear.export.settings:ExportSettings",
            callback=self.callback,
            params=self.arguments,
            help=f"{self.help}\n\n\b\n" + "\n".join(lines) + hint,
        )


@click.command("export", cls=_Export, settings=any_format_settings)
@click.argument("folder", metavar="DIR")
@click.argument("format")
@click.argument("more_files", nargs=-1, metavar="")  # what the shell makes of --add-to wrfchemi*
@config_option
def command(
    folder: str, format: str, more_files: tuple[str, ...], config: str | None, **options: Any
) -> None:
    """Write a result in another program's format."""
    from roadwear.result.folder import read_folder

    if more_files and not options.get("add_to"):
        raise click.UsageError(f"Got unexpected extra argument ({more_files[0]})")
    if options["output"] is None and config is None:
        raise click.UsageError("Name the file or folder to write with -o PATH.")
    if more_files:
        options["add_to"] += more_files
    receipt = write_format(read_folder(folder), format, config, options)
    click.echo(receipt.text())
    warn(receipt.warnings)
