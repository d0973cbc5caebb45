"""Steps from a table as the `products` of a shop file, with durations in seconds."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from shopwolf.adapters.files.routings.places import Stages
from shopwolf.adapters.files.routings.rows import Line
from shopwolf.adapters.files.routings.steps import TableStep
from shopwolf.adapters.files.tables.table import Table


def as_product(
    lines: list[Line],
    steps: list[TableStep],
    stages: Stages,
    usual: Mapping[str, Any],
    table: Table,
) -> dict[str, Any]:
    """With `times` if that says it all, else with a `route`. `usual` has keys for each stage."""
    product: dict[str, Any] = {}
    for line in lines:
        size = line.details.get("batch_size")
        if size and product.setdefault("batch_size", size) != size:
            cause = f"an earlier row gives this product {product['batch_size']!r}"
            table.refuse(line.row, table.columns["batch_size"], cause)
    # One family from the first row on is the product's. Any other is its own step's.
    families = {line.details.get("family") for line in lines} - {None}
    if len(families) == 1 and "family" in lines[0].details:
        product["family"] = families.pop()
    route = [
        _route_step(step, stages[step.stage], usual.get(step.stage, {}), product.get("family"))
        for step in steps
    ]
    visited = [step.stage for step in steps]
    is_plain = all(step.keys() <= {"stage", "time", "times"} for step in route)
    if is_plain and visited == [stage for stage in stages if stage in visited]:
        return product | {"times": {k: time for step in steps for k, time in step.times.items()}}
    return product | {"route": route}


def _route_step(
    step: TableStep, machines: Sequence[str], usual: Mapping[str, Any], family: str | None
) -> dict[str, Any]:
    keys: dict[str, Any] = {"stage": step.stage}
    if step.name != step.stage:
        keys["step"] = step.name
    times = {
        m: time
        for m in machines
        if (time := step.times.get(m, step.times.get(step.stage))) is not None
    }
    if any(times.values()):
        times = {machine: time for machine, time in times.items() if time}
    if len(times) < len(machines) or len({*times.values()}) > 1:
        keys["times"] = times
    elif times[machines[0]]:
        keys["time"] = times[machines[0]]
    details = {key: value for key, value in step.details.items() if key != "batch_size"}
    if details.get("family") == family:
        details.pop("family", None)
    keys |= {**usual, **step.durations, **details}
    return {key: value for key, value in keys.items() if (key, value) != ("pause", True)}


def with_units(value: Any) -> Any:
    """Seconds as text, which reads the same under any `time_unit`."""
    if isinstance(value, dict):
        return {key: with_units(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [with_units(inner) for inner in value]
    return f"{value.normalize():f}s" if isinstance(value, Decimal) else value


def overridden(listed: dict[str, Any], own: dict[str, Any], stages: Stages) -> dict[str, Any]:
    """A table's product under what the shop file says of it. Its `times` go by stage or machine."""
    times = own.get("times")
    if "route" in own or not isinstance(times, dict):
        return {k: v for k, v in listed.items() if not ("route" in own and k == "times")} | own
    if "times" in listed:
        return listed | own | {"times": listed["times"] | times}
    route, flow = list(listed["route"]), list(stages)
    for stage, machines in stages.items():
        if times.keys() & {stage, *machines} and all(step["stage"] != stage for step in route):
            earlier = sum(flow.index(step["stage"]) < flow.index(stage) for step in route)
            route.insert(earlier, {"stage": stage, "times": {}})
    route = [step for one in route if (step := _retimed(one, times, stages[one["stage"]]))]
    known = {*stages, *(machine for machines in stages.values() for machine in machines)}
    if not times.keys() <= known:  # left as it is, to be reported by its line
        return own
    return listed | {key: value for key, value in own.items() if key != "times"} | {"route": route}


def _retimed(
    step: dict[str, Any], times: dict[str, Any], machines: Sequence[str]
) -> dict[str, Any] | None:
    """None if no machine is left: a time of 0 takes one away."""
    stage = step["stage"]
    if not times.keys() & {stage, *machines}:
        return step
    own = step["times"] if "times" in step else dict.fromkeys(machines, step.get("time", "0s"))
    new = {m: times.get(m, times.get(stage, own.get(m, 0))) for m in machines}
    kept = {machine: time for machine, time in new.items() if time != 0}
    return {k: v for k, v in step.items() if k != "time"} | {"times": kept} if kept else None
