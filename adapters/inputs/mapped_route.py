"""An ERP's list of operations as an order's own route."""

from collections import Counter
from decimal import ROUND_DOWN, Decimal
from typing import Any

from shopwolf.adapters.inputs.json_paths import names, pick
from shopwolf.config import limits
from shopwolf.config.shop import UNIT_SECONDS, Shop
from shopwolf.config.sources import FieldMap
from shopwolf.config.times import parse_seconds
from shopwolf.config.values import is_blank

_DURATIONS = ("time", "total_time", "fixed", "setup", "wait")
_NANOSECOND = Decimal("1e-9")


def read_operations(
    operations: object, quantity: int, field_map: FieldMap, shop: Shop, warnings: list[str]
) -> list[dict[str, Any]]:
    """The steps as an event states them, or a `ValueError` that names the operation."""
    if not isinstance(operations, list) or not all(isinstance(one, dict) for one in operations):
        raise ValueError("route: must be a list of operations, each a JSON object")
    if len(operations) > limits.STEPS_PER_ROUTE:
        raise ValueError(
            f"route: {len(operations)} steps are over the limit of {limits.STEPS_PER_ROUTE}"
        )
    paths = field_map.steps.model_dump(exclude_none=True)
    unit = UNIT_SECONDS[field_map.time_unit or shop.time_unit]
    steps, visits = [], Counter[str]()
    for number, operation in enumerate(operations, 1):
        found = pick(paths, field_map.values, operation)
        fields = {key: value for key, value in found.items() if not is_blank(value)}
        try:
            step = _step(fields, paths, quantity, unit, shop)
        except ValueError as error:
            raise ValueError(f"route: operation {number}: {error}") from None
        if step is None:
            warnings.append(f"route: operation {number} takes no time, so it was left out")
            continue
        visits[name := step["step"]] += 1
        steps.append(step | {"step": name if visits[name] == 1 else f"{name} {visits[name]}"})
    return steps


def _step(
    fields: dict[str, Any], paths: dict[str, str], quantity: int, unit: int, shop: Shop
) -> dict[str, Any] | None:
    seconds = {}
    for key in _DURATIONS:
        try:
            seconds[key] = parse_seconds(fields.get(key, 0), unit)
        except ValueError as error:
            raise ValueError(f"{paths[key]}: {error}") from None
    share = (seconds.pop("total_time") / quantity).quantize(_NANOSECOND, ROUND_DOWN)
    piece = seconds.pop("time") or share
    if not (piece or seconds["fixed"]):
        return None
    if not (places := names(fields.get("stage"))):
        raise ValueError(f"{paths['stage']}: is required")
    stage, machine = _place(places, shop)
    time = f"{piece:f}s"
    step: dict[str, Any] = {key: f"{value:f}s" for key, value in seconds.items() if value}
    step |= {"times": {machine: time}} if machine else {"time": time}
    step |= {key: found[0] for key in ("step", "family") if (found := names(fields.get(key)))}
    return {"stage": stage, "step": stage} | step


def _place(places: list[str], shop: Shop) -> tuple[str, str | None]:
    """The stage, and the machine if the operation names one in the stage's place."""
    for place in places:
        if place in shop.stage_of:
            return shop.stage_of[place].name, place
        if any(stage.name == place for stage in shop.stages):
            return place, None
    return places[0], None
