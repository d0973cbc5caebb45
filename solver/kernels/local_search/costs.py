"""What the local search minimises: a sum over nodes, so a move weighs only what it changes."""

from typing import NamedTuple

from shopwolf.solver.kernels.arrays import Records
from shopwolf.solver.kernels.calendars import NEVER
from shopwolf.solver.kernels.compiling.compiler import inline, routine
from shopwolf.solver.kernels.plan import last_on
from shopwolf.solver.kernels.score import exposure, order_end, soft_excess, wall_lateness
from shopwolf.solver.kernels.tables import NEW, Tables

# The share of an order's tardiness that each batch bears, so that bringing one forward counts.
_BATCH_SHARE = 0.1
_PIN_WEIGHT = 30.0


class Aim(NamedTuple):
    """Weights for a second of each measure, and how the search sees them."""

    tardiness: float = 0.0
    makespan: float = 0.0
    squares: float = 0.0  # of each order's deviation from its due date
    strain: float = 0.0
    preparation: float = 0.0
    work: float = 0.0
    precedence: float = 0.0
    softness: float = 0.0  # an order that is early by less than this has a cost already
    closed_hours: float = 1.0  # the share of them that counts in lateness
    end_from: float = 0.0  # each machine that works beyond this bears a share of the makespan
    ends_by: int = NEVER  # no batch has slack beyond this


@inline
def pin_weight(aim: Aim) -> float:
    return _PIN_WEIGHT * (aim.tardiness + aim.makespan + aim.strain)


@inline
def operation_cost(tables: Tables, nodes: Records, aim: Aim, op: int) -> float:
    node, task = nodes[op], tables.tasks[op]
    cost = aim.preparation * node.preparation + aim.work * tables.options[node.option].work
    if tables.is_uncertain:
        cost += aim.tardiness * exposure(tables, nodes, op)
    if tables.has_history:
        cost += pin_weight(aim) * max(0, node.start - task.deadline)
        if task.old_start != NEW:
            moved = tables.shift_weight * abs(node.start - task.old_start)
            moved += tables.move_cost * (node.line != task.old_machine)
            cost += aim.strain * task.nearness * moved
    return float(cost)


@routine
def order_cost(tables: Tables, nodes: Records, aim: Aim, order: int) -> float:
    row, end = tables.orders[order], order_end(tables, nodes, order)
    if row.due == NEVER:
        return float(aim.precedence * row.precedence * max(end, 0))
    excess = float(max(end, row.fixed_end) - row.due)
    lateness = soft_excess(excess, aim.softness + row.spread)
    if excess > 0:
        lateness += aim.closed_hours * (wall_lateness(tables, order, end) - excess)
    if row.last_batch > row.first_batch + 1:
        share = _BATCH_SHARE * aim.softness / (1 + aim.softness)
        for batch in range(row.first_batch, row.last_batch):
            lateness += share * max(0, nodes[tables.last_of_batch[batch]].end - row.due)
    cost = aim.tardiness * row.priority * lateness
    if aim.squares:
        wall = float(wall_lateness(tables, order, end))
        cost += aim.squares * wall * wall * (1.0 if wall > 0 else tables.earliness_weight)
    return float(cost)


@inline
def batch_price(tables: Tables, aim: Aim, order: int, end: int, last_end: int) -> float:
    """What it costs if a batch that ends at `end` takes a second longer, roughly."""
    row = tables.orders[order]
    width = aim.softness + row.spread + 1
    share = min(1.0, max(0.0, (end - row.due + width) / (2 * width)))
    price = aim.tardiness * row.priority * share + aim.precedence * row.precedence
    return float(price * (1.0 if end >= last_end else _BATCH_SHARE))


@inline
def end_price(tables: Tables, aim: Aim, end: int) -> float:
    """The same for a machine's last operation."""
    return aim.makespan * _end_share(tables) * (end > aim.end_from)


@inline
def _end_share(tables: Tables) -> float:
    return float((1 + len(tables.changeover)) ** -0.5)


@routine
def end_cost(tables: Tables, nodes: Records, aim: Aim) -> float:
    makespan, beyond = tables.fixed_end, 0.0
    for machine in range(len(tables.changeover)):
        end = nodes[last_on(tables, nodes, machine)].end
        makespan = max(makespan, end)
        beyond += max(0.0, end - aim.end_from)
    return aim.makespan * (makespan + _end_share(tables) * beyond)


@routine
def plan_cost(tables: Tables, nodes: Records, aim: Aim) -> float:
    cost = end_cost(tables, nodes, aim)
    for op in range(tables.operations):
        cost += operation_cost(tables, nodes, aim, op)
    for order in range(len(tables.orders)):
        cost += order_cost(tables, nodes, aim, order)
    return cost
