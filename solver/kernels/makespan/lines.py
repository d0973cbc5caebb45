"""A plan of a plain shop as each machine's line of batches, for the searches of the makespan."""

from typing import NamedTuple

import numpy as np

from shopwolf.solver.kernels.arrays import Indices, Ints
from shopwolf.solver.kernels.compiling.compiler import routine
from shopwolf.solver.kernels.flow import (
    Flow,
    Timetable,
    arrival,
    cloned,
    copy_timetable,
    machines_of,
)


class Lines(NamedTuple):
    """`best` is the shortest plan met, and `least[0]` its makespan."""

    line: Indices  # [machine, position]
    length: Ints  # [machine]
    timetable: Timetable
    best: Timetable
    least: Ints


def lines_of(flow: Flow, timetable: Timetable) -> Lines:
    count, machine_count = flow.duration.shape
    stages, batches = np.nonzero(flow.is_open)
    machines = timetable.machine[stages, batches]
    length = np.bincount(machines, minlength=machine_count)
    line = np.zeros((machine_count, count), np.uint32)
    order = np.lexsort((timetable.start[stages, batches], machines))
    line[np.arange(count) < length[:, np.newaxis]] = batches[order]
    makespan = timetable.end[stages + 1, batches].max(keepdims=True)
    return Lines(line, length, cloned(timetable), cloned(timetable), makespan)


@routine
def time_lines(flow: Flow, lines: Lines) -> int:
    """Fill `timetable`, keep it if no plan was shorter, and return its makespan."""
    timetable, makespan = lines.timetable, 0
    for stage in range(len(flow.transport)):
        for machine in machines_of(flow, stage):
            end = flow.machine_free[machine]
            for position in range(lines.length[machine]):
                batch = lines.line[machine, position]
                start = max(end, arrival(flow, timetable, stage, batch))
                end = start + flow.duration[batch, machine]
                timetable.machine[stage, batch] = machine
                timetable.start[stage, batch], timetable.end[stage + 1, batch] = start, end
                makespan = max(makespan, end)
    if makespan <= lines.least[0]:
        lines.least[0] = makespan
        copy_timetable(timetable, lines.best)
    return makespan
