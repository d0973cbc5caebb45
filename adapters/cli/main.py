"""Finds the sub-command and turns errors into exit codes.

Only the command that is asked for is imported, which keeps `--help` quick.
"""

import sys
from collections.abc import Callable
from importlib import import_module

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
    "replay": "Run a log through the daemon's logic.",
    "generate": "Write a synthetic log for a shop.",
    "compare": "Replay a log under several policies.",
}


def _root() -> None:
    """Keeps a hybrid flow shop's production plan right while orders change."""


def _load(name: str) -> Callable[..., None]:
    command: Callable[..., None] = import_module(f"shopwolf.adapters.cli.{name}").command
    return command


def main() -> None:
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    app.callback()(_root)
    for name, summary in COMMANDS.items():
        wanted = sys.argv[1:2] == [name]
        app.command(name, short_help=summary)(_load(name) if wanted else _root)
    try:
        app(prog_name="shopwolf")
    except InputError as error:
        for problem in error.problems:
            print(f"error: {problem}", file=sys.stderr)
        sys.exit(2)
