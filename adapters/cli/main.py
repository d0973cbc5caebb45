"""Finds the sub-command and turns errors into exit codes.

Only the command that is asked for is imported, which keeps `--help` quick.
"""

import sys
from collections.abc import Callable, Collection
from importlib import import_module
from io import TextIOWrapper
from typing import Annotated, NoReturn

import typer

from shopwolf.config.errors import InputError

COMMANDS = {
    "demo": "Watch a sample gear shop on a fast clock.",
    "init": "Write starter files.",
    "check": "Validate a shop file, and a plan against it.",
    "solve": "Make one plan.",
    "run": "Run the daemon.",
    "send": "Publish events or a table of orders.",
    "doctor": "Test the broker set-up.",
    "quote": "Ask when an order could be done.",
    "export": "Turn the journal into a log.",
    "backup": "Copy the journal, for a restore.",
    "replay": "Run a log through the daemon's logic.",
    "generate": "Write a synthetic log for a shop.",
    "compare": "Replay a log under several policies.",
}


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"shopwolf {version('shopwolf')}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Keeps a hybrid flow shop's production plan right while orders change."""


def _not_loaded() -> None:
    """Holds a command's place in the list."""


def _load(name: str) -> Callable[..., None]:
    command: Callable[..., None] = import_module(f"shopwolf.adapters.cli.{name}").command
    return command


def build_app(wanted: Collection[str]) -> typer.Typer:
    """The command line, with the `wanted` commands loaded and the others only listed."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    for name, summary in COMMANDS.items():
        app.command(name, short_help=summary)(_load(name) if name in wanted else _not_loaded)
    return app


def _fail(code: int, *problems: object) -> NoReturn:
    for problem in problems:
        print(f"error: {problem}", file=sys.stderr)
    sys.exit(code)


def main() -> None:
    if isinstance(sys.stdout, TextIOWrapper):
        # Results hold ids in any script, and JSON is UTF-8 whatever the locale.
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    words = [word for word in sys.argv[1:] if not word.startswith("-")]
    try:
        build_app(words[:1])(prog_name="shopwolf")
    except InputError as error:
        _fail(2, *error.problems)
    except OSError as error:
        _fail(1, error)
