"""Run a command, and turn bad input into a message and exit code 2."""

import sys
from collections.abc import Callable, Iterable
from dataclasses import asdict
from typing import Annotated

import typer

from somnorule.cli.printing import print_json, tell
from somnorule.errors import InputError
from somnorule.version import __version__


def _print_version(asked: bool) -> None:
    if asked:
        print(f"somnorule {__version__}")
        raise typer.Exit


def _top(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Score polysomnograms with versioned YAML rulesets."""


def run(commands: Iterable[tuple[str, str, Callable[..., None]]], arguments: list[str]) -> None:
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, callback=_top)
    for name, panel, command in commands:
        app.command(name, rich_help_panel=panel)(command)
    try:
        app(arguments, prog_name="somnorule")
    except OSError as error:
        remedy = "Check the path, its permissions and the free space."
        _refuse(InputError.at(error.filename or "", None, error.strerror or str(error), remedy), arguments)
    except InputError as error:
        _refuse(error, arguments)


def _refuse(error: InputError, arguments: list[str]) -> None:
    for problem in error.problems:
        tell(f"error: {problem}")
    if "--json" in arguments:
        print_json({"errors": [asdict(problem) for problem in error.problems]})
    sys.exit(2)
