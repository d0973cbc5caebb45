"""The stages that a table of times implies, for a shop that has no file yet."""

import re
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

from shopwolf.adapters.files.times import PieceTime
from shopwolf.config.errors import InputError

_NUMBERING = re.compile(r"[\s_.#/-]*(\d+[A-Za-z]?|(?<=[\s_.-])[A-Za-z])$")


def staged(times: list[PieceTime], path: Path) -> list[PieceTime]:
    """The times, each with a stage. Without a stage column, L1 and L2 make up stage L."""
    if not any(entry.stage for entry in times):
        times = [entry._replace(stage=_stem(entry.machine or "")) for entry in times]
        if len({entry.stage for entry in times}) == 1 < len({entry.machine for entry in times}):
            raise InputError(
                f"{path}: the machines' names do not show their stages; add a stage column, or "
                "in a wide table a row of stage names above the header"
            )
    times = _with_known_stages(times, path)
    machines = {entry.machine for entry in times}
    return [
        entry._replace(stage=f"{entry.stage} stage") if entry.stage in machines else entry
        for entry in times
    ]


def stages_of(times: list[PieceTime], path: Path) -> dict[str, list[str]]:
    """The stages in flow order with their machines. A stage that names none gets one."""
    machines: dict[str, dict[str, None]] = {stage: {} for stage in _flow_order(times, path)}
    for entry in times:
        if entry.stage and entry.machine:
            machines[entry.stage][entry.machine] = None
    return {stage: list(names) or [f"{stage} 1"] for stage, names in machines.items()}


def _stem(machine: str) -> str:
    return _NUMBERING.sub("", machine) or "machines"


def _with_known_stages(times: list[PieceTime], path: Path) -> list[PieceTime]:
    homes: defaultdict[str, set[str]] = defaultdict(set)
    for entry in times:
        if entry.machine:
            homes[entry.machine].update(filter(None, [entry.stage]))
    problems = [
        f"{path}: machine {machine!r} must belong to one stage, "
        f"not to {' and '.join(map(repr, sorted(stages))) or 'none'}"
        for machine, stages in homes.items()
        if len(stages) != 1
    ]
    if problems:
        raise InputError(*problems)
    return [entry._replace(stage=entry.stage or min(homes[entry.machine or ""])) for entry in times]


def _flow_order(times: list[PieceTime], path: Path) -> list[str]:
    """The order that agrees with every product's steps, and otherwise with the table's."""
    routes: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for entry in sorted(times, key=lambda entry: entry.step or 0):
        routes[entry.product][entry.stage or ""] = None
    earlier: dict[str, set[str]] = {entry.stage or "": set() for entry in times}
    for route in routes.values():
        for first, second in pairwise(route):
            earlier[second].add(first)
    flow: list[str] = []
    while left := [stage for stage in earlier if stage not in flow]:
        if not (ready := [stage for stage in left if earlier[stage] <= set(flow)]):
            raise InputError(
                f"{path}: the products do not pass {', '.join(left)} in one order; list each "
                "product's rows in flow order, or number them in a step column"
            )
        flow.append(ready[0])
    return flow
