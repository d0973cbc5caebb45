"""`shopwolf generate`: writes a synthetic log for a shop."""

import json
import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from shopwolf.adapters.cli.options import ShopPath, read_ratio
from shopwolf.adapters.cli.outputs import check_outputs, is_piped, shop_inputs
from shopwolf.config.errors import InputError

_HIGHEST_LOAD = 2


def command(
    shop: ShopPath,
    out: Annotated[Path | None, typer.Option(help="The log; standard output by default.")] = None,
    kind: Annotated[
        Literal["weekly", "steady"],
        typer.Option(help="Weekly order books with rush orders between, or steady arrivals."),
    ] = "weekly",
    weeks: Annotated[int, typer.Option(min=1, max=520, help="How long orders arrive.")] = 4,
    load: Annotated[str, typer.Option(metavar="RATIO", help="The bottleneck's load.")] = "0.85",
    orders: Annotated[
        int | None, typer.Option(min=1, help="How many orders; by default the load decides.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same log.")] = 1,
    start: Annotated[str, typer.Option(help="When the first week begins.")] = "2026-03-02",
    every_event: Annotated[
        bool, typer.Option("--every-event", help="Add reports, scrap, holds, pins and the rest.")
    ] = False,
) -> None:
    """Write a synthetic log: orders, expediting, cancellations and breakdowns."""
    from shopwolf.adapters.files.shopfile import load_shop
    from shopwolf.adapters.files.text import write_file
    from shopwolf.adapters.generator.logs import generate
    from shopwolf.adapters.generator.scenario import Scenario
    from shopwolf.config.times import parse_time

    ratio = read_ratio("--load", load)
    if not 0 < ratio <= _HIGHEST_LOAD:
        raise InputError(f"--load: {load} is not a ratio up to {_HIGHEST_LOAD}, such as 0.85")
    shop_file = load_shop(shop)
    check_outputs([out], shop_inputs(shop, shop_file))
    model = shop_file.shop
    try:
        first_week = parse_time(start, model.zone, date_order=model.date_order)
    except ValueError as error:
        raise InputError(f"--start: {error}") from error
    events = generate(model, Scenario(kind, weeks, ratio, orders, seed, first_week, every_event))
    text = "".join(json.dumps(event) + "\n" for event in events)
    if out is None or is_piped(out):
        sys.stdout.write(text)
        return
    write_file(out, text)
    print(f"Wrote {len(events)} synthetic events to {out}.", file=sys.stderr)
