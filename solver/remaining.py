"""What started work leaves to be planned, and from when."""

from typing import NamedTuple

from shopwolf.solver.model import Operation, Order, Problem


class OpenBatch(NamedTuple):
    """A batch with work left.

    `times` holds the seconds by stage and eligible machine, for its open stages only and in flow
    order. `arrival` is when it can be at the first of them, never before now.
    """

    order: Order
    number: int
    pieces: int
    family: str
    times: dict[str, dict[str, int]]
    arrival: int


def open_batches(problem: Problem) -> list[OpenBatch]:
    shop, now = problem.shop, problem.now
    position = {stage.name: index for index, stage in enumerate(shop.stages)}
    furthest: dict[tuple[str, int], tuple[int, Operation]] = {}
    for op in problem.started:
        reached = position.get(op.stage, -1)
        if (known := furthest.get(op[:2])) is None or reached > known[0]:
            furthest[op[:2]] = reached, op

    batches = []
    for order in problem.orders:
        family = shop.family(order.product)
        for number, pieces in enumerate(order.batches, 1):
            times, arrival = shop.batch_times(order.product, pieces), order.release
            if (known := furthest.get((order.id, number))) is not None:
                reached, last = known
                times = {stage: by for stage, by in times.items() if position[stage] > reached}
                if times:
                    arrival = last.end + shop.stages[position[next(iter(times))]].transport
            if times:
                batches.append(OpenBatch(order, number, pieces, family, times, max(now, arrival)))
    return batches


def busy_until(problem: Problem) -> dict[str, int]:
    """When each machine's started work ends, which may be long ago; 0 if it has none."""
    ends = dict.fromkeys(problem.shop.stage_of, 0)
    for op in problem.started:
        if op.machine in ends and op.end > ends[op.machine]:
            ends[op.machine] = op.end
    return ends
