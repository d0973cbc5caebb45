"""The kernel that runs a plan many times over, each time with other durations."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopwolf.solver.kernels.compiling.compiler import kernel, routine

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

    ahead, previous: the operation before it on its machine, and in its batch; or -1.
    prepares: when changeover or set-up begins; the start if there is none.
    elapsed:  the work that a running operation has behind it; -1 if it has not started.
    lag:      clock time from the end of the batch's previous operation to the earliest start.
    wait:     clock time from the end to the order's finish, at the least.
    tool:     the operation whose tool or crew it takes over, or -1.
    draw:     its row in the table of factors.
    """

    order: Integers
    ahead: Integers
    previous: Integers
    is_last: NDArray[np.bool_]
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


@routine
def _worked(hours: Hours, calendar: int, instant: int) -> int:
    """Open seconds until the instant."""
    low, high = hours.first[calendar], hours.first[calendar + 1] - 1
    while low < high:
        middle = (low + high) // 2
        if hours.closes[middle] > instant:
            high = middle
        else:
            low = middle + 1
    return int(hours.worked[low] + max(0, instant - hours.opens[low]))


@routine
def _span_of(hours: Hours, calendar: int, work: int) -> int:
    """The span in which so many open seconds are complete."""
    low, high = hours.first[calendar], hours.first[calendar + 1] - 1
    while low < high:
        middle = (low + high + 1) // 2
        if hours.worked[middle] < work:
            low = middle
        else:
            high = middle - 1
    return int(low)


@routine
def _instant(hours: Hours, calendar: int, work: int) -> int:
    span = _span_of(hours, calendar, work)
    return int(hours.opens[span] + work - hours.worked[span])


@routine
def _not_before(hours: Hours, ends: Integers, its: int, lag: int, own: int, row: Integers) -> None:
    """Push `row`, on the calendar `own`, to `lag` after `ends`, which are on the calendar `its`."""
    if its == own and lag == 0:
        for trial in range(len(row)):
            row[trial] = max(row[trial], ends[trial])
    else:
        for trial in range(len(row)):
            free = _worked(hours, own, _instant(hours, its, ends[trial]) + lag)
            row[trial] = max(row[trial], free)


@kernel
def run_trials(
    network: Network, hours: Hours, factors: Reals, ends: Integers, finishes: Integers
) -> None:
    """Fill `ends`, by operation and trial in its open seconds, and `finishes`, by order and trial.

    Machines and sequences stay as planned. An operation starts when its machine, batch and tool
    allow. If the plan has it later than that, something else holds it back, such as a release or
    a pin, and it never starts sooner.
    """
    for op in range(len(network.start)):
        calendar, row, factor = network.calendar[op], ends[op], network.factor[op]
        start = _worked(hours, calendar, network.start[op])
        work = _worked(hours, calendar, network.end[op]) - start
        setup = start - _worked(hours, calendar, network.prepares[op])
        draws, elapsed, could = factors[network.draw[op]], network.elapsed[op], setup
        for other in (network.ahead[op], network.tool[op]):
            if other >= 0:
                _not_before(hours, ends[other], network.calendar[other], 0, calendar, row)
                could = max(could, _worked(hours, calendar, network.end[other]) + setup)
        for trial in range(len(row)):
            row[trial] += setup
        other, lag = network.previous[op], network.lag[op]
        if other >= 0:
            _not_before(hours, ends[other], network.calendar[other], lag, calendar, row)
            could = max(could, _worked(hours, calendar, network.end[other] + lag))
        earliest, unbroken = start if could < start else 0, network.unbroken[op]
        for trial in range(len(row)):
            begins = max(row[trial], earliest)
            if unbroken:
                begins = max(begins, hours.worked[_span_of(hours, calendar, begins + work)])
            row[trial] = begins + int(work * factor * draws[trial] + 0.5)
            if elapsed >= 0:
                # A draw by which it would be over already is mirrored, since it is not.
                row[trial] = int(abs((elapsed + work) * factor * draws[trial] - elapsed) + 0.5)
        if network.is_last[op]:
            finish = finishes[network.order[op]]
            for trial in range(len(row)):
                end = _instant(hours, calendar, row[trial]) + network.wait[op]
                finish[trial] = max(finish[trial], end)
