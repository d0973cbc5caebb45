"""The decoder that looks ahead: it turns a wolf, a row of weights, into a plan for any shop.

It goes through time, stage beside stage. Of the most urgent batches that have reached a stage or
soon will, it takes the batch and machine with the least sum of the batch's urgency, the machine
time lost to preparing and idling, the time above the batch's quickest, and the machine's lateness.
"""

from typing import NamedTuple

import numpy as np

from shopwolf.solver.kernels.arrays import (
    INDEX,
    WHOLE,
    Floats,
    Indices,
    Ints,
    Records,
    record,
    signed,
)
from shopwolf.solver.kernels.calendars import NEVER
from shopwolf.solver.kernels.compiling.compiler import inline, routine
from shopwolf.solver.kernels.plan import empty_lines, last_on, needs_of
from shopwolf.solver.kernels.tables import NEW, Tables, all_options
from shopwolf.solver.kernels.timing import (
    append,
    arrival,
    first_free_unit,
    is_needed,
    preparation,
    times_from,
)

# A wolf's genes: these, then the stages' own, then for each order an offset to its due date.
LEAD = 0  # how much the work still ahead of a batch brings it forward
BULK = 1  # how much an order's work for each unit of priority holds it back
LOYALTY = 2  # from 0 to 1: how far its start in the previous plan replaces its urgency
SHARED_GENES = 3
# A stage's genes are the logarithms of what a second costs in seconds of urgency.
PREPARING, IDLING, SLOWNESS, WAITING = range(4)
STAGE_GENES = 4

_CANDIDATES = 40
_LOYAL_MOVE = 10.0  # how many times the cost of a change of machine counts for a loyal wolf

# Each stage has a stretch of `coming` and of `waiting`, from `first` on.
_QUEUE = record(first=INDEX, coming=WHOLE, waiting=WHOLE, clock=WHOLE)


class Dispatcher(NamedTuple):
    """What the decoder knows beforehand, and its scratch space."""

    due: Floats  # [operation]: its order's, or a stand-in, or a later pin's less the work between
    bulk: Floats  # [order]
    option: Ints  # [operation, machine of its stage]; -1 where it cannot run
    foresight: int  # how soon a batch must arrive to be considered
    queues: Records  # [stage]
    coming: Indices  # operations whose arrival is known, the last to arrive first
    waiting: Indices  # operations under consideration, the least urgent first
    arrives: Ints  # [operation]
    urgency: Ints  # [operation]: the least goes first


def new_dispatcher(tables: Tables, due: Floats, bulk: Floats, foresight: int) -> Dispatcher:
    stages = len(tables.first_machine) - 1
    counts = np.bincount(tables.tasks["stage"][: tables.operations], minlength=stages)
    queues = np.zeros(stages, _QUEUE)
    queues["first"] = np.cumsum(counts) - counts
    coming, waiting = np.zeros((2, tables.operations), np.uint32)
    arrives, urgency = np.zeros((2, tables.operations), np.int64)
    tasks = tables.tasks[: tables.operations]
    option = np.full((tables.operations, np.diff(tables.first_machine).max()), -1, np.int32)
    ops, options = all_options(tables)
    option[ops, tables.options["machine"][options] - tables.first_machine[tasks["stage"][ops]]] = (
        options
    )
    return Dispatcher(due, bulk, option, foresight, queues, coming, waiting, arrives, urgency)


def gene_count(tables: Tables) -> int:
    return SHARED_GENES + STAGE_GENES * (len(tables.first_machine) - 1) + len(tables.orders)


@inline
def first_offset(tables: Tables) -> int:
    return SHARED_GENES + STAGE_GENES * (len(tables.first_machine) - 1)


@inline
def _enqueue(queue: Indices, first: int, length: int, op: int, key: Ints) -> None:
    """Into a stretch that is sorted with the least key last."""
    place = first + length
    while place > first and key[queue[place - 1]] < key[op]:
        queue[place] = queue[place - 1]
        place -= 1
    queue[place] = op


@inline
def _announce(tables: Tables, nodes: Records, scratch: Dispatcher, wolf: Floats, op: int) -> None:
    """An operation's arrival has become known."""
    task = tables.tasks[op]
    urgency = scratch.due[op] - wolf[LEAD] * task.remaining + wolf[BULK] * scratch.bulk[task.order]
    if task.old_start != NEW:
        urgency += wolf[LOYALTY] * (task.old_start - urgency)
    scratch.urgency[op] = signed(urgency + wolf[first_offset(tables) + task.order])
    scratch.arrives[op] = arrival(tables, nodes, op)
    queue = scratch.queues[task.stage]
    _enqueue(scratch.coming, queue.first, queue.coming, op, scratch.arrives)
    queue.coming += 1
    if not queue.waiting:
        first = scratch.arrives[scratch.coming[queue.first + queue.coming - 1]]
        queue.clock = max(first, _first_free(tables, nodes, task.stage))


@inline
def _first_free(tables: Tables, nodes: Records, stage: int) -> int:
    first = 2 * NEVER
    for machine in range(signed(tables.first_machine[stage]), tables.first_machine[stage + 1]):
        first = min(first, nodes[last_on(tables, nodes, machine)].end)
    return first


@inline
def _admit(scratch: Dispatcher, stage: int, until: int) -> bool:
    """Consider what arrives by then. Returns whether there was any."""
    queue = scratch.queues[stage]
    before = queue.waiting
    while queue.coming and scratch.arrives[scratch.coming[queue.first + queue.coming - 1]] <= until:
        queue.coming -= 1
        op = scratch.coming[queue.first + queue.coming]
        _enqueue(scratch.waiting, queue.first, queue.waiting, op, scratch.urgency)
        queue.waiting += 1
    return bool(queue.waiting > before)


@routine
def _start_with_needs(
    tables: Tables, nodes: Records, op: int, option: int, free: int, prepare: int, arrives: int
) -> int:
    """The start that would give the same end if the work never paused."""
    for need in needs_of(tables, op):
        if is_needed(tables, need, prepare):
            free = max(free, nodes[first_free_unit(tables, nodes, need)].end)
    _, _, end = times_from(tables, op, option, free, prepare, arrives)
    return end - signed(tables.options[option].work)


@inline
def _choose(
    tables: Tables, nodes: Records, scratch: Dispatcher, prices: Floats, loyalty: float, stage: int
) -> tuple[int, int, int]:
    """The place in `waiting` and the option of the best pair, and when its machine is free."""
    queue, base = scratch.queues[stage], STAGE_GENES * stage
    preparing, idling = prices[base + PREPARING], prices[base + IDLING]
    slowness, waiting = prices[base + SLOWNESS], prices[base + WAITING]
    first, last = signed(queue.first), signed(queue.first) + queue.waiting - 1
    first_machine = signed(tables.first_machine[stage])
    machines, soonest = (
        signed(tables.first_machine[stage + 1]) - first_machine,
        _first_free(tables, nodes, stage),
    )
    least, best, column = np.inf, (0, 0, 0), 0
    while nodes[last_on(tables, nodes, first_machine + column)].end > soonest:
        column += 1
    # The machine that is free first sets a mark that few pairs of the others come near.
    for _ in range(machines):
        machine = first_machine + column
        ahead = last_on(tables, nodes, machine)
        free = nodes[ahead].end
        lateness, place = waiting * (free - soonest), last
        while place >= first and (place > last - _CANDIDATES or least == np.inf):
            op = scratch.waiting[np.uint32(place)]
            cost = scratch.urgency[op] + lateness
            if cost >= least:
                break
            task, option = tables.tasks[op], scratch.option[op, np.uint32(column)]
            prepare = preparation(tables, machine, ahead, op)
            idle = max(0, scratch.arrives[op] - free - prepare)
            cost += slowness * (tables.options[np.uint32(max(option, 0))].work - task.quickest)
            cost += preparing * prepare + idling * idle + (option < 0) * 1e30
            if cost < least and option >= 0:
                if task.old_start != NEW and machine != task.old_machine:
                    cost += _LOYAL_MOVE * loyalty**2 * waiting * tables.move_cost
                if not task.plain:
                    start = _start_with_needs(
                        tables, nodes, op, option, free, prepare, scratch.arrives[op]
                    )
                    cost += idling * (start - free - prepare - idle)
                if cost < least:
                    least, best = cost, (place, signed(option), free)
            place -= 1
        column = column + 1 if column + 1 < machines else 0
    return best


@inline
def _next_stage(scratch: Dispatcher) -> tuple[int, int]:
    """The stage whose turn it is, and when the turn of another comes."""
    chosen, first, second = 0, 4 * NEVER, 4 * NEVER
    for stage in range(len(scratch.queues)):
        clock = scratch.queues[stage].clock
        second = min(second, max(first, clock))
        chosen = stage if clock < first else chosen
        first = min(first, clock)
    return chosen, second


@inline
def _after_turn(tables: Tables, nodes: Records, scratch: Dispatcher, stage: int) -> None:
    queue = scratch.queues[stage]
    queue.clock = max(queue.clock, _first_free(tables, nodes, stage))
    if not queue.waiting:
        first = scratch.coming[queue.first + max(0, queue.coming - 1)] if queue.coming else 0
        queue.clock = max(queue.clock, scratch.arrives[first]) if queue.coming else 4 * NEVER


@routine
def decode(
    tables: Tables, nodes: Records, scratch: Dispatcher, wolf: Floats, prices: Floats
) -> None:
    """Make the wolf's plan in `nodes`. `prices` is room for its stage genes."""
    for gene in range(len(prices)):
        prices[gene] = np.exp(wolf[SHARED_GENES + gene])
    empty_lines(tables, nodes)
    for queue in scratch.queues:
        queue.coming, queue.waiting, queue.clock = 0, 0, 4 * NEVER
    for op in range(tables.operations):
        nodes[op].not_before = 0
        if tables.tasks[op].before >= tables.operations:
            _announce(tables, nodes, scratch, wolf, op)
    position = 0
    while position < tables.operations:
        stage, others = _next_stage(scratch)
        queue = scratch.queues[stage]
        _admit(scratch, stage, queue.clock + scratch.foresight)
        place, option, free = _choose(tables, nodes, scratch, prices, wolf[LOYALTY], stage)
        if free > queue.clock + scratch.foresight:
            # More may arrive before the chosen machine is free.
            queue.clock = free
            if _admit(scratch, stage, free + scratch.foresight) or others < free:
                continue
        op = signed(scratch.waiting[place])
        queue.waiting -= 1
        for later in range(place, queue.first + queue.waiting):
            scratch.waiting[later] = scratch.waiting[later + 1]
        append(tables, nodes, op, option, position)
        position += 1
        _after_turn(tables, nodes, scratch, stage)
        if tables.tasks[op].after < tables.operations:
            _announce(tables, nodes, scratch, wolf, tables.tasks[op].after)
