"""The pass from a plan's end backwards: how late each operation may be, and what a delay costs.

A late order's price flows back to what it waits for, and is shared where several things end at
about the same time. So an operation's price says how much lateness hangs on it.
"""

import numpy as np

from shopwolf.solver.kernels.arrays import REAL, WHOLE, Records, record, signed
from shopwolf.solver.kernels.calendars import NEVER, after_lag, latest_start
from shopwolf.solver.kernels.compiling.compiler import inline, kernel, routine
from shopwolf.solver.kernels.compiling.references import by_reference
from shopwolf.solver.kernels.local_search.costs import Aim, batch_price, end_price, pin_weight
from shopwolf.solver.kernels.plan import EMPTY, LAST, Plan, needs_of
from shopwolf.solver.kernels.score import order_end
from shopwolf.solver.kernels.tables import Tables
from shopwolf.solver.kernels.timing import arrival, is_needed, retime

SLACK = record(
    latest_start=WHOLE,  # that makes no order later than it is, or than it is due
    latest_begin=WHOLE,  # by when the node's line must be handed to it
    price=REAL,
    overrun_price=REAL,  # of a second beyond its slack: the highest price of all that follows it
    line_price=REAL,  # the parts of the price that pass to the node ahead and to the step before
    route_price=REAL,
    line_ready=WHOLE,  # when the line and the batch were ready for it
    route_ready=WHOLE,
)


def new_slack(nodes: Records) -> Records:
    slack = np.zeros(len(nodes), SLACK)
    slack["latest_start"] = slack["latest_begin"] = NEVER
    return slack


@inline
def _latest_end(tables: Tables, nodes: Records, slack: Records, aim: Aim, op: int) -> int:
    """As far as its batch is concerned."""
    task = tables.tasks[op]
    if task.after >= tables.operations:
        due = max(tables.orders[task.order].due, nodes[task.after].end)
        return signed(max(nodes[op].end, min(due, aim.ends_by)))
    latest, wall_lag = slack[task.after].latest_start, tables.tasks[task.after].wall_lag
    return after_lag(tables.calendars, latest, -wall_lag) if wall_lag else signed(latest)


@inline
def _look_back(tables: Tables, nodes: Records, slack: Records, op: int, end: int) -> None:
    """The latest times of an operation whose batch must leave it by `end`."""
    node, task, own = nodes[op], tables.tasks[op], slack[op]
    option, prepare = tables.options[node.option], node.preparation
    end = min(end, slack[node.behind].latest_begin)
    if task.plain:
        own.latest_start = max(node.start, min(end - option.work, task.deadline))
        own.latest_begin = own.latest_start - prepare
        return
    prepared = NEVER
    for need in needs_of(tables, op):
        if tables.needs[need - tables.first_need].for_run:
            end = min(end, slack[nodes[need].behind].latest_begin)
        else:
            prepared = min(prepared, slack[nodes[need].behind].latest_begin)
    start = latest_start(tables.calendars, option.run_calendar, end, option.work, task.pauses)
    begin = own.latest_start = max(node.start, min(start, task.deadline))
    if prepare:
        prepared = min(prepared, begin)
        begin = latest_start(tables.calendars, option.setup_calendar, prepared, prepare, True)
    own.latest_begin = begin
    for need in needs_of(tables, op):
        unused = slack[nodes[need].behind].latest_begin
        slack[need].latest_begin = begin if is_needed(tables, need, prepare) else unused


@inline
def _closeness(ready: int, start: int, reach: float) -> float:
    return max(0.0, 1 - (start - ready) / reach)


@inline
def _pass_price(
    tables: Tables, nodes: Records, slack: Records, op: int, price: float, reach: float
) -> None:
    node, own = nodes[op], slack[op]
    own.line_ready = nodes[node.ahead].end + node.preparation
    own.route_ready = arrival(tables, nodes, op)
    ready = max(own.line_ready, own.route_ready, node.not_before)
    for need in needs_of(tables, op):
        slack[need].line_ready = nodes[nodes[need].ahead].end + node.preparation
        if is_needed(tables, need, node.preparation):
            ready = max(ready, slack[need].line_ready)
    line, route = (
        _closeness(own.line_ready, ready, reach),
        _closeness(own.route_ready, ready, reach),
    )
    total = line + route
    for need in needs_of(tables, op):
        slack[need].line_price = _closeness(slack[need].line_ready, ready, reach)
        slack[need].line_price *= is_needed(tables, need, node.preparation)
        total += slack[need].line_price
    unit = price / max(1.0, total)
    own.price, own.line_price, own.route_price = price, unit * line, unit * route
    for need in needs_of(tables, op):
        slack[need].line_price *= unit


@routine
def look_back(
    tables: Tables,
    plan: Plan,
    slack: Records,
    aim: Aim,
    reach: float,
    first: int,
    limit: int,
    fixed: int,
) -> None:
    """Renew `slack` for the ranks from `first` up to `limit`. Those beyond must have theirs.

    Work from the rank `fixed` on has none.
    """
    nodes = plan.nodes
    for order in range(len(tables.orders) if limit == len(plan.at_rank) else 0):
        nodes[tables.first_order + order].end = order_end(tables, nodes, order)
    for rank in range(limit - 1, first - 1, -1):
        op = signed(plan.at_rank[rank])
        if op == EMPTY:
            continue
        node, task = nodes[op], tables.tasks[op]
        end = _latest_end(tables, nodes, slack, aim, op) if rank < fixed else node.end
        _look_back(tables, nodes, slack, op, end)
        price = slack[node.behind].line_price + slack[task.after].route_price
        if task.after >= tables.operations:
            price += batch_price(tables, aim, task.order, node.end, nodes[task.after].end)
        if node.behind >= tables.operations:
            price += end_price(tables, aim, node.end)
        for need in needs_of(tables, op):
            price += slack[nodes[need].behind].line_price
        price += pin_weight(aim) * (node.start > task.deadline)
        _pass_price(tables, nodes, slack, op, price, reach)
        later = max(slack[node.behind].overrun_price, slack[task.after].overrun_price)
        slack[op].overrun_price = max(
            price, later, aim.tardiness * tables.orders[task.order].priority
        )


@kernel
def hold_in_place(tables: Tables, plan: Plan, slack: Records, aim: Aim) -> None:
    """Time the plan as near to the previous one as its sequences allow at no cost in lateness.

    Work that something late waits for is left free to come forward.
    """
    tables, plan, aim = by_reference(tables), by_reference(plan), by_reference(aim)
    nodes = plan.nodes
    for op in range(tables.operations):
        nodes[op].not_before = 0
    retime(tables, plan, 0)
    look_back(tables, plan, slack, aim, 1.0, 0, len(plan.at_rank), LAST)
    for op in range(tables.operations):
        held_until, latest = tables.tasks[op].held_until, slack[op].latest_start
        if latest > nodes[op].start or latest >= held_until:
            nodes[op].not_before = min(held_until, latest)
    retime(tables, plan, 0)


@routine
def look_back_in_place(tables: Tables, plan: Plan, slack: Records) -> None:
    """Set each `latest_begin` to the last instant that keeps every start where it is."""
    for rank in range(len(plan.at_rank) - 1, -1, -1):
        op = signed(plan.at_rank[rank])
        if op != EMPTY:
            _look_back(tables, plan.nodes, slack, op, plan.nodes[op].end)


@kernel
def place_preparations(tables: Tables, plan: Plan, slack: Records) -> None:
    """`look_back_in_place`, for Python."""
    look_back_in_place(by_reference(tables), by_reference(plan), slack)
