"""`shopwolf solve`: one plan for a file of orders."""

import json
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from shopwolf.adapters.cli import options
from shopwolf.adapters.cli.outputs import check_outputs, shop_inputs, summary_stream
from shopwolf.adapters.files.text import write_file
from shopwolf.config.errors import InputError

if TYPE_CHECKING:
    from shopwolf.config.shop import Shop
    from shopwolf.daemon.state.state import State


def command(
    shop: options.ShopPath,
    orders: Annotated[Path, Argument(metavar="ORDERS", help="A table or JSON Lines.")],
    start: Annotated[
        str | None, Option(metavar="TIME", help="When the plan starts.  [default: now]")
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Write the plan: .json, .csv or .xlsx.")
    ] = None,
    front: Annotated[Path | None, Option(metavar="FILE", help="Write the front as JSON.")] = None,
    gantt: Annotated[Path | None, Option(metavar="FILE", help="Write an SVG Gantt chart.")] = None,
    column: options.Columns = None,
    sheet: options.Sheet = None,
    profile: options.Profile = None,
    goal: options.Goal = None,
    seed: options.Seed = None,
    threads: options.Threads = None,
    effort: options.Effort = None,
    time_limit: options.TimeLimit = None,
) -> None:
    """Make one plan for a file of orders, and print its summary."""
    from shopwolf.adapters.files.orders import read_orders
    from shopwolf.adapters.files.shopfile import load_shop
    from shopwolf.adapters.plans.first_plan import admitted, first_plan
    from shopwolf.adapters.plans.summary import summarise
    from shopwolf.config.tables import ORDER_FIELDS
    from shopwolf.daemon.explain.views import plan_document

    flags = options.solver_overrides(profile, goal, seed, threads, effort, time_limit)
    shop_file = load_shop(shop, flags)
    _check_endings(out, gantt)
    check_outputs([out, front, gantt], [orders, *shop_inputs(shop, shop_file)])
    now = _start_time(start, shop_file)
    messages = read_orders(
        orders, shop_file, now, options.table_choices(column, sheet, ORDER_FIELDS)
    )
    events = admitted(messages, shop_file.shop, now, str(orders))
    options.warm_up(shop_file)
    with options.progress_bar("Searching") as report:
        state = first_plan(events, shop_file.shop, now, report, str(orders))
    _write(state, out, front, gantt)
    print(summarise(plan_document(state)), file=summary_stream(out, front, gantt))


def _start_time(start: str | None, shop: "Shop") -> int:
    from shopwolf.config.times import parse_time

    if start is None:
        return int(time.time())
    try:
        return parse_time(start, shop.zone, date_order=shop.date_order)
    except ValueError as error:
        raise InputError(f"--start: {error}") from None


def _check_endings(out: Path | None, gantt: Path | None) -> None:
    """Before the search, so that a slip does not cost its time."""
    from shopwolf.adapters.files.plans import plan_format

    if out is not None:
        plan_format(out)
    if gantt is not None and gantt.suffix.lower() not in ("", ".svg"):
        raise InputError(f"{gantt}: the Gantt chart is written as .svg")


def _write(state: "State", out: Path | None, front: Path | None, gantt: Path | None) -> None:
    from shopwolf.adapters.files.plans import write_plan
    from shopwolf.adapters.plans.gantt import render_svg
    from shopwolf.daemon.explain.views import front_points, plan_document

    plan = plan_document(state)
    if out is not None:
        write_plan(plan, out)
    if front is not None:
        write_file(front, f"{json.dumps(front_points(state), indent=2)}\n")
    if gantt is not None:
        write_file(gantt, render_svg(plan, state.shop))
