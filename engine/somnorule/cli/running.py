"""Run a command, and turn bad input into a message and exit code 2."""

import sys
from collections.abc import Callable, Iterable
from dataclasses import asdict
from typing import Annotated, Any

import typer

from somnorule.cli.printing import print_json, tell
from somnorule.errors import InputError, refusing_file_errors
from somnorule.version import __version__

# Typer has it from click or from its own copy, by version, and exports only this subclass.
_UsageError: type[Exception] = typer.BadParameter.__bases__[0]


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
        with refusing_file_errors():
            # By itself, typer answers a bare command with its usage, which is what is wanted there.
            sys.exit(app(arguments, prog_name="somnorule", standalone_mode=len(arguments) < 2))
    except _UsageError as error:
        _refuse(_misuse(error), arguments)
    except InputError as error:
        _refuse(error, arguments)


def _misuse(error: Any) -> InputError:
    cause, command = error.format_message(), error.ctx.command_path if error.ctx else "somnorule"
    takes_scorings = error.ctx and any("-s" in param.opts for param in error.ctx.command.params)
    hint = "Each scoring needs its own -s. " if takes_scorings and "extra argument" in cause else ""
    return InputError.at("", None, cause, f"{hint}See `{command} --help`.")


def _refuse(error: InputError, arguments: list[str]) -> None:
    for problem in error.problems:
        tell(f"error: {problem}")
    if "--json" in arguments:
        print_json({"errors": [asdict(problem) for problem in error.problems]})
    sys.exit(2)
