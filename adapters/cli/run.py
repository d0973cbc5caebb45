"""`shopwolf run`: the daemon."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from shopwolf.adapters.cli import options
from shopwolf.adapters.cli.bus_options import Broker, Prefix, bus_overrides
from shopwolf.adapters.process import signals


def command(
    shop: options.ShopPath,
    broker: Broker = None,
    prefix: Prefix = None,
    state: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="The journal's folder; shop.state for shop.toml by default."
        ),
    ] = None,
    http: Annotated[
        str | None, typer.Option(metavar="ADDR", help="Where the board and the metrics listen.")
    ] = None,
    profile: options.Profile = None,
    goal: options.Goal = None,
    seed: options.Seed = None,
    threads: options.Threads = None,
    effort: options.Effort = None,
    time_limit: options.TimeLimit = None,
    log_level: Annotated[
        Literal["info", "warning", "error"], typer.Option(help="The least that is logged.")
    ] = "info",
) -> None:
    """Run the daemon until SIGTERM. SIGHUP reloads the shop file."""
    signals.catch_while_starting()

    from functools import partial

    import structlog

    from shopwolf.adapters.files.shopfile import load_shop
    from shopwolf.adapters.journal.database import JournalError
    from shopwolf.adapters.journal.folder import default_folder
    from shopwolf.adapters.monitoring import logs

    overrides = options.solver_overrides(profile, goal, seed, threads, effort, time_limit)
    overrides |= bus_overrides(broker, prefix) | {"http": {"address": http}}
    load = partial(load_shop, shop, overrides)
    shop_file = load()
    logs.configure(log_level)

    from shopwolf.adapters.process.service import serve
    from shopwolf.adapters.process.wiring import DaemonError

    try:
        serve(shop_file, state or default_folder(shop), load)
    except (DaemonError, JournalError) as error:
        structlog.get_logger().critical("exiting", cause=str(error))
        raise typer.Exit(1) from error
