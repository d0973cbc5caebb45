"""A plan as the kernels hold it: every line's nodes, linked, and one order of all operations.

That order is by `rank`. An operation ranks after its batch's earlier ones and after all that is
ahead of it on its lines, so timing by rank never waits in a circle. Ranks lie SPACING apart, which
leaves room to put an operation between two others without renumbering the rest.
"""

from typing import NamedTuple

import numpy as np

from shopwolf.solver.kernels.arrays import INDEX, REAL, WHOLE, Indices, Records, record, signed
from shopwolf.solver.kernels.compiling.compiler import inline, routine
from shopwolf.solver.kernels.compiling.primitives import copy_record
from shopwolf.solver.kernels.tables import Tables

SPACING = 4
LAST = 2**30  # the rank of tails, orders, the end, and of operations that are not in the plan
EMPTY = 2**32 - 1

NODE = record(
    line=INDEX,
    ahead=INDEX,
    behind=INDEX,
    owner=INDEX,  # the operation of a need, the end for a tail, else the node itself
    option=INDEX,
    rank=np.int32,
    start=WHOLE,
    end=WHOLE,  # when its line is free again
    preparation=WHOLE,
    not_before=WHOLE,  # keeps work of the previous plan from sliding forward for nothing
    cost=REAL,
    saved_in=WHOLE,  # the last trial that saved it, to undo its change
)


class Plan(NamedTuple):
    """`nodes` alone determines it."""

    nodes: Records
    at_rank: Indices


def new_plan(tables: Tables, nodes: Records) -> Plan:
    """A plan of its own with these nodes."""
    return Plan(nodes.copy(), np.full(SPACING * (tables.operations + 1), EMPTY, np.uint32))


@inline
def rank_of(position: int) -> int:
    return SPACING * position + SPACING // 2


@inline
def head_of(tables: Tables, line: int) -> int:
    return tables.operations + line


@inline
def tail_of(tables: Tables, line: int) -> int:
    return tables.operations + tables.lines + 1 + line


@inline
def needs_of(tables: Tables, op: int) -> range:
    """The nodes of an operation's needs."""
    return range(signed(tables.tasks[op].first_need), signed(tables.tasks[op].last_need))


@inline
def options_of(tables: Tables, op: int) -> range:
    return range(signed(tables.tasks[op].first_option), signed(tables.tasks[op].last_option))


@inline
def option_on(tables: Tables, op: int, machine: int) -> int:
    """-1 where the machine is not eligible."""
    found = -1
    for option in options_of(tables, op):
        if tables.options[option].machine == machine:
            found = option
    return found


@inline
def link(nodes: Records, node: int, ahead: int) -> None:
    behind = nodes[ahead].behind
    nodes[node].line, nodes[node].ahead, nodes[node].behind = nodes[ahead].line, ahead, behind
    nodes[ahead].behind = nodes[behind].ahead = node


@inline
def last_on(tables: Tables, nodes: Records, line: int) -> int:
    return signed(nodes[tail_of(tables, line)].ahead)


@inline
def set_rank(tables: Tables, nodes: Records, op: int, rank: int) -> None:
    nodes[op].rank = rank
    for need in needs_of(tables, op):
        nodes[need].rank = rank


@routine
def empty_lines(tables: Tables, nodes: Records) -> None:
    for line in range(tables.lines):
        head, tail = head_of(tables, line), tail_of(tables, line)
        nodes[head].behind, nodes[tail].ahead = tail, head


@routine
def copy_nodes(source: Records, target: Records) -> None:
    for node in range(len(source)):
        copy_record(source[node], target[node])
