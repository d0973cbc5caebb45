"""`shopwolf check`: validates a shop file, and a plan against it."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from shopwolf.adapters.cli.options import ShopPath
from shopwolf.config.errors import InputError


def command(
    shop: ShopPath,
    plan: Annotated[Path | None, typer.Argument(metavar="PLAN", help="A plan as JSON.")] = None,
) -> None:
    """Validate a shop file, and a plan against it. Exits 1 if the plan is infeasible."""
    from shopwolf.adapters.files.shopfile import load_shop
    from shopwolf.adapters.plans.checking import plan_violations
    from shopwolf.config.impossible_steps import what_no_product_needs
    from shopwolf.config.toml_lines import spell

    model = load_shop(shop).shop
    resources = f", resources: {len(model.resources)}" if model.resources else ""
    print(
        f"{shop}: valid (stages: {len(model.stages)}, machines: {len(model.stage_of)}, "
        f"products: {len(model.products)}{resources})"
    )
    for key, cause in what_no_product_needs(model):
        print(f"{shop}: warning: {spell(key)}: {cause}", file=sys.stderr)
    if plan is None:
        return
    found = plan_violations(model, _read_json(plan), str(plan))
    print(f"{plan}: infeasible" if found else f"{plan}: feasible")
    for violation in found:
        print(f"  {violation}")
    if found:
        raise typer.Exit(1)


def _read_json(path: Path) -> object:
    from shopwolf.adapters.files.text import read_text

    try:
        return json.loads(read_text(path))
    except json.JSONDecodeError as error:
        cause = "holds more than one plan" if error.msg == "Extra data" else error.msg
        raise InputError(f"{path}: line {error.lineno}: not a plan as JSON: {cause}") from error
    except (RecursionError, ValueError) as error:
        raise InputError(f"{path}: not a plan as JSON: {error}") from error
