"""The kernel that runs a plan many times over, each time with other durations."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopwolf.solver.kernels import compiler

Integers = NDArray[np.int64]
Reals = NDArray[np.float64]


class Hours(NamedTuple):
    """The open spans of several calendars, one after the other. Each one's last span is endless.

    first:  by calendar, where its spans begin; and one more entry, for where they all end.
    worked: by span, its calendar's open seconds before it.
    """

    first: Integers
    opens: Integers
    closes: Integers
    worked: Integers


class Network(NamedTuple):
    """Operations in the order of their starts. Instants are seconds from now.

    prepares: when changeover or set-up begins; the start if there is none.
    elapsed:  the work that a running operation has behind it; -1 if it has not started.
    lag:      clock time from the end of the batch's previous operation to the earliest start.
    wait:     clock time from the end to the order's finish, at the least.
    tool:     the operation whose tool or crew it takes over, or -1.
    draw:     its row in the table of factors.
    """

    order: Integers
    batch: Integers
    machine: Integers
    calendar: Integers
    prepares: Integers
    start: Integers
    end: Integers
    elapsed: Integers
    lag: Integers
    wait: Integers
    unbroken: Integers
    tool: Integers
    draw: Integers
    factor: Reals


@compiler.inline
def _span_at(hours: Hours, calendar: int, instant: int) -> int:
    """The first span that closes after the instant."""
    low, high = hours.first[calendar], hours.first[calendar + 1] - 1
    while low < high:
        middle = (low + high) // 2
        if hours.closes[middle] > instant:
            high = middle
        else:
            low = middle + 1
    return int(low)


@compiler.inline
def _worked(hours: Hours, calendar: int, span: int, instant: int) -> int:
    """Open seconds until the instant, which is looked for from `span` on, either way."""
    while hours.closes[span] <= instant:
        span += 1
    while span > hours.first[calendar] and hours.closes[span - 1] > instant:
        span -= 1
    return int(hours.worked[span] + max(0, instant - hours.opens[span]))


@compiler.inline
def _span_of(hours: Hours, calendar: int, span: int, work: int) -> int:
    """The span in which so many open seconds are complete."""
    while hours.worked[span] + hours.closes[span] - hours.opens[span] < work:
        span += 1
    while span > hours.first[calendar] and hours.worked[span] >= work:
        span -= 1
    return span


@compiler.kernel
def run_trials(
    network: Network,
    hours: Hours,
    factors: Reals,
    last_on_machine: Integers,
    last_of_batch: Integers,
    ends: Integers,
    finishes: Integers,
) -> None:
    """Fill `finishes`, by order and trial. Machines and sequences stay as planned.

    An operation starts when its machine, batch and tool allow. If the plan has it later than
    that, something else holds it back, such as a release or a pin, and it never starts sooner.
    """
    for op in range(len(network.start)):
        calendar, lag, order = network.calendar[op], network.lag[op], network.order[op]
        span = _span_at(hours, calendar, network.start[op])
        start = _worked(hours, calendar, span, network.start[op])
        work = _worked(hours, calendar, span, network.end[op]) - start
        setup = start - _worked(hours, calendar, span, network.prepares[op])
        ahead, tool = last_on_machine[network.machine[op]], network.tool[op]
        previous = last_of_batch[network.batch[op]]
        last_on_machine[network.machine[op]] = last_of_batch[network.batch[op]] = op
        free = max(network.end[ahead] if ahead >= 0 else 0, network.end[tool] if tool >= 0 else 0)
        ready = network.end[previous] + lag if previous >= 0 else 0
        could = max(
            _worked(hours, calendar, span, free) + setup, _worked(hours, calendar, span, ready)
        )
        earliest = start if could < start else 0
        elapsed = network.elapsed[op]
        for trial in range(factors.shape[1]):
            factor = network.factor[op] * factors[network.draw[op], trial]
            if elapsed >= 0:
                # A draw by which it would be over already is mirrored, since it is not.
                done = int(abs((elapsed + work) * factor - elapsed) + 0.5)
            else:
                free = max(
                    ends[ahead, trial] if ahead >= 0 else 0, ends[tool, trial] if tool >= 0 else 0
                )
                begins = max(earliest, _worked(hours, calendar, span, free) + setup)
                if previous >= 0:
                    ready = ends[previous, trial] + lag
                    begins = max(begins, _worked(hours, calendar, span, ready))
                if network.unbroken[op]:
                    fits = _span_of(hours, calendar, span, begins + work)
                    begins = max(begins, hours.worked[fits])
                done = begins + int(work * factor + 0.5)
            last = _span_of(hours, calendar, span, done)
            ends[op, trial] = hours.opens[last] + done - hours.worked[last]
            finishes[order, trial] = max(finishes[order, trial], ends[op, trial] + network.wait[op])
