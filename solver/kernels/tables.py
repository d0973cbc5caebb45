"""A problem as the kernels see it: one list of operations, each with its predecessor.

Times are *shop time*: the seconds from now in which any machine is open. So a shop with one
calendar has no closed hours in it. Only where a name says `wall` do seconds run on the clock.

A *line* is whatever does one thing at a time: a machine, or one unit of a resource. A plan links
each line's *nodes* in the order of its work. Nodes are numbered in this order:

    operations   each stands on its machine's line
    heads        one for each line, and a last that stands before every batch's first operation
    tails        one for each line
    the end      the makespan's, which every tail belongs to
    orders       each follows the last operation of its batches
    needs        an operation's claim on a resource, which stands on the line of one unit
"""

from typing import NamedTuple

import numpy as np

from shopwolf.solver.kernels.arrays import (
    FLAG,
    INDEX,
    REAL,
    WHOLE,
    Indices,
    Ints,
    Records,
    ranges,
    record,
)
from shopwolf.solver.kernels.calendars import Calendars

NEW = -1

# An operation. The row of a machine's head says what that machine ran last.
TASK = record(
    before=INDEX,  # the nodes on either side of it in its batch
    after=INDEX,
    first_option=INDEX,
    last_option=INDEX,
    first_need=INDEX,
    last_need=INDEX,
    family=INDEX,
    rule_class=INDEX,  # families that no changeover rule names share a class
    lot=INDEX,  # the same for all batches of one order at one step
    order=INDEX,
    stage=INDEX,
    old_machine=INDEX,
    setup=WHOLE,
    wall_lag=WHOLE,  # wait and transport since the end of `before`
    ready=WHOLE,  # it cannot start earlier
    deadline=WHOLE,  # it must not start later, as it is pinned
    old_start=WHOLE,  # in the previous plan, or NEW
    wall_old_start=WHOLE,
    held_until=WHOLE,  # it does not start earlier for nothing
    nearness=REAL,  # how much moving it hurts
    quickest=WHOLE,
    remaining=WHOLE,  # the quickest way from its start to its batch's end
    is_next=FLAG,  # its machine was about to begin it
    pauses=FLAG,
    plain=FLAG,  # it needs no resource, and meets no closed hours on any machine
)
OPTION = record(machine=INDEX, run_calendar=INDEX, setup_calendar=INDEX, work=WHOLE)
NEED = record(first_unit=INDEX, last_unit=INDEX, for_run=FLAG)
ORDER = record(
    first_batch=INDEX,
    last_batch=INDEX,
    due=WHOLE,  # for its last operation; NEVER if it has none
    wall_due=WHOLE,
    fixed_end=WHOLE,  # of its work that cannot move
    wall_fixed_end=WHOLE,
    spread=REAL,  # its real finish lies within this much of the planned one
    priority=REAL,
    precedence=REAL,  # what a second of its finish costs, for its priority among undated orders
)


class Caution(NamedTuple):
    """What a plan for a floor whose durations vary pays for, in seconds of tardiness."""

    machine_time: float = 0.0  # a second of it, which orders yet to come will need
    put_off: float = 0.0  # a second of work after `soon`, so that machines do not idle until then
    soon: int = 0
    next_changed: float = 0.0  # a machine's next job that is not its next any more
    lost_hours: float = 0.0  # a second that work loses to closed hours, were it later by `margin`
    margin: int = 0


class Tables(NamedTuple):
    """What is left to plan. Operations are grouped by batch, and batches by order."""

    operations: int
    lines: int
    tasks: Records
    options: Records
    needs: Records
    first_need: int  # the node of `needs[0]`
    orders: Records
    first_order: int  # the node of `orders[0]`
    last_of_batch: Indices
    first_machine: Indices  # [stage + 1]
    changeover: Ints  # [machine, class before, class after]
    calendars: Calendars
    horizon: int  # the calendars know nothing beyond it
    fixed_end: int  # of all work that cannot move
    wall_fixed_end: int
    prepares: bool  # whether there is any changeover or set-up
    has_history: bool  # whether any operation has a previous place or a pin
    is_uncertain: bool  # whether any order has a spread
    caution: Caution
    earliness_weight: float
    shift_weight: float
    move_cost: float  # of a change of machine, in seconds of shift


def all_options(tables: Tables) -> tuple[Ints, Ints]:
    """Every pair of an operation and one of its options."""
    tasks = tables.tasks[: tables.operations]
    counts = (tasks["last_option"] - tasks["first_option"]).astype(np.int64)
    return np.repeat(np.arange(tables.operations), counts), ranges(tasks["first_option"], counts)
