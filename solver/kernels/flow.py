"""A problem in which every batch passes the stages in their order, as stage-by-batch arrays."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopwolf.solver.kernels.arrays import Indices, Ints, Records, signed
from shopwolf.solver.kernels.compiling.compiler import inline
from shopwolf.solver.kernels.tables import Tables, all_options


class Flow(NamedTuple):
    operation: Indices  # [stage, batch]
    is_open: NDArray[np.bool_]  # [stage, batch]
    duration: Ints  # [batch, machine]; 0 where the batch cannot, or need not, run
    option: Indices  # [batch, machine]
    first_machine: Indices  # [stage + 1]
    came_from: Indices  # [stage + 1, batch]: the row of `Timetable.end` that the batch waits for
    transport: Ints  # [stage]: the longest lag before it
    sets_out: Ints  # [batch]: its arrival at its first stage, less that stage's transport
    machine_free: Ints  # [machine]


class Timetable(NamedTuple):
    """A plan for a plain flow. Where `is_open` is false, entries mean nothing."""

    machine: Indices  # [stage, batch]
    start: Ints  # [stage, batch]
    end: Ints  # [stage + 1, batch]: row 0 is when the batch sets out, row s + 1 its end at stage s


def is_flow(tables: Tables) -> bool:
    tasks = tables.tasks[: tables.operations]
    later = np.flatnonzero(tasks["before"] < tables.operations)
    return bool((tasks["stage"][later] > tasks["stage"][later - 1]).all())


def flow_of(tables: Tables, nodes: Records) -> Flow:
    tasks, machines = tables.tasks[: tables.operations], len(tables.changeover)
    is_first = tasks["before"] >= tables.operations
    stage, batch = tasks["stage"], np.cumsum(is_first) - 1
    shape = len(tables.first_machine) - 1, len(tables.last_of_batch)
    operation, is_open = np.zeros(shape, np.uint32), np.zeros(shape, bool)
    operation[stage, batch], is_open[stage, batch] = np.arange(tables.operations), True

    ops, listed = all_options(tables)
    cells = batch[ops], tables.options["machine"][listed]
    duration = np.zeros((shape[1], machines), np.int64)
    option = np.zeros(duration.shape, np.uint32)
    duration[cells], option[cells] = tables.options["work"][listed], listed

    transport = np.zeros(shape[0], np.int64)
    np.maximum.at(transport, stage, tasks["wall_lag"])
    rows = is_open * np.arange(1, shape[0] + 1)[:, np.newaxis]
    came_from = np.maximum.accumulate(np.pad(rows, ((1, 0), (0, 0))), axis=0)
    return Flow(
        operation,
        is_open,
        duration,
        option,
        tables.first_machine,
        np.ascontiguousarray(came_from, np.uint32),
        transport,
        tasks["ready"][is_first] - transport[stage[is_first]],
        nodes["end"][tables.operations :][:machines].copy(),
    )


def timetable_of(flow: Flow, nodes: Records) -> Timetable:
    ops = nodes[flow.operation]
    end = np.vstack([flow.sets_out, ops["end"]])
    return Timetable(ops["line"].copy(), ops["start"].copy(), end)


def cloned(timetable: Timetable) -> Timetable:
    return Timetable(timetable.machine.copy(), timetable.start.copy(), timetable.end.copy())


@inline
def copy_timetable(source: Timetable, target: Timetable) -> None:
    for stage in range(len(source.start)):
        for batch in range(source.start.shape[1]):
            target.machine[stage, batch] = source.machine[stage, batch]
            target.start[stage, batch] = source.start[stage, batch]
            target.end[stage + 1, batch] = source.end[stage + 1, batch]


@inline
def machines_of(flow: Flow, stage: int) -> range:
    return range(signed(flow.first_machine[stage]), signed(flow.first_machine[stage + 1]))


@inline
def arrival(flow: Flow, timetable: Timetable, stage: int, batch: int) -> int:
    """When the batch reaches the stage."""
    return signed(timetable.end[flow.came_from[stage, batch], batch] + flow.transport[stage])
