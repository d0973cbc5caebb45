"""The stage of each row of a routing table: one of the shop's, or one that the table implies."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

from shopwolf.adapters.files.routings.places import Places, stem
from shopwolf.adapters.files.routings.rows import Line
from shopwolf.adapters.files.tables.table import Table
from shopwolf.config.errors import InputError


def place_in_shop(lines: list[Line], places: Places, table: Table) -> None:
    """A row's machines tell its stage. A stage named in their place stands for all of its own."""
    column = table.columns.get("machine", table.columns.get("work_center"))
    for line in lines:
        for machine in line.machines:
            home = places.homes[machine]
            named = line.stage or places.stage(line.operation or "")
            if named not in (None, home):
                table.refuse(
                    line.row, column, f"the shop has {machine!r} at {home!r}, not at {named!r}"
                )
            line.stage = line.stage or home
        if any(machine in places.stages for machine in line.machines):
            line.machines = []


def infer_stages(lines: list[Line], table: Table) -> None:
    """By the table's own names for them, if those put each machine in one stage."""
    with_machines = {line.stage for line in lines if set(line.machines) - {line.stage}}
    for line in lines:
        if line.machines == [line.stage] and line.stage in with_machines:
            line.machines = []  # a work centre stands for its machines
    homes: defaultdict[str, set[str]] = defaultdict(set)
    for line in lines:
        for machine in line.machines:
            homes[machine].update(filter(None, [line.stage]))
    shared = {machine: stages for machine, stages in homes.items() if len(stages) != 1}
    if shared and ("stage" in table.columns or (any(homes.values()) and not _has_steps(table))):
        raise InputError(*(
            f"{table.grid.place}: machine {machine!r} must belong to one stage, "
            f"not to {' and '.join(map(repr, sorted(stages))) or 'none'}"
            for machine, stages in shared.items()
        ))  # fmt: skip
    stage_of = _by_machines(lines, table) if shared else {m: min(own) for m, own in homes.items()}
    for line in lines:
        if line.machines:
            line.stage = stage_of[line.machines[0]]
        if line.stage in homes:
            line.stage = f"{line.stage} stage"


def _has_steps(table: Table) -> bool:
    return bool(table.columns.keys() & {"step", "operation"})


def _by_machines(lines: list[Line], table: Table) -> dict[str, str]:
    """Machines that can take the same step share a stage, and so do L1 and L2."""
    steps: defaultdict[tuple[str, object], dict[str, None]] = defaultdict(dict)
    for line in lines:
        step = (line.step, line.operation) if line.step or line.operation else line.row.number
        alone = len(line.machines) == 1 and not _has_steps(table)
        steps[line.product, line.machines[0] if alone else step] |= dict.fromkeys(line.machines)
    machines = list(dict.fromkeys(machine for line in lines for machine in line.machines))
    stems: defaultdict[str, list[str]] = defaultdict(list)
    for machine in machines:
        stems[stem(machine).casefold()].append(machine)
    if _has_steps(table):
        stems.pop("", None)
        for own in _by_product(steps).values():
            for name in {name for name in own if own.count(name) > 1}:
                stems.pop(name, None)
    elif len(stems) == 1 < len(machines) and all(len(step) < 2 for step in steps.values()):
        raise InputError(
            f"{table.grid.place}: the machines' names do not show their stages; add a stage or "
            "a step column, or in a wide table a row of stage names above the header"
        )
    groups = _joined(machines, [*steps.values(), *stems.values()])
    names = [_group_name(group, lines) for group in groups]
    return {
        machine: name if name and names.count(name) == 1 else " + ".join(group)[:100]
        for name, group in zip(names, groups, strict=True)
        for machine in group
    }


def _by_product(steps: dict[tuple[str, object], dict[str, None]]) -> dict[str, list[str]]:
    """The stems of each product's steps. CNC-1 and then CNC-2 are no two of a kind."""
    found: defaultdict[str, list[str]] = defaultdict(list)
    for (product, _), machines in steps.items():
        found[product] += {stem(machine).casefold() for machine in machines}
    return found


def _joined(machines: list[str], together: Iterable[Iterable[str]]) -> list[list[str]]:
    group_of = {machine: {machine} for machine in machines}
    for some in together:
        group = set[str]().union(*(group_of[machine] for machine in some))
        group_of |= dict.fromkeys(group, group)
    groups: defaultdict[str, list[str]] = defaultdict(list)
    for machine in machines:
        groups[min(group_of[machine])].append(machine)
    return list(groups.values())


def _group_name(group: list[str], lines: list[Line]) -> str | None:
    """What all its work is called, or else what its machines' names share."""
    called = {line.stage for line in lines if line.machines and line.machines[0] in group}
    if len(called) == 1 and None not in called:
        return called.pop()
    return stem(group[0]) if len({stem(machine).casefold() for machine in group}) == 1 else None


def flow_order(routes: Iterable[list[str]]) -> list[str]:
    """The stages in the order that agrees with most routes, and otherwise with the table's."""
    earlier: dict[str, list[str]] = {}
    for route in routes:
        for stage in route:
            earlier.setdefault(stage, [])
        for first, second in pairwise(dict.fromkeys(route)):
            earlier[second].append(first)
    flow: dict[str, None] = {}
    while left := [stage for stage in earlier if stage not in flow]:
        flow[min(left, key=lambda stage: sum(one not in flow for one in earlier[stage]))] = None
    return list(flow)
