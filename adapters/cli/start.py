"""Where the `shopwolf` command begins."""

import sys

from shopwolf.adapters.process import signals


def main() -> None:
    """The imports take a while, and a reload that comes meanwhile must not end a daemon."""
    if sys.argv[1:2] == ["run"]:
        signals.catch_while_starting()

    from shopwolf.adapters.cli.main import main as run_command

    run_command()
