"""Working times as the kernels' calendars, which count only the seconds in which any is open."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from shopwolf.solver.availability import WorkingTime
from shopwolf.solver.kernels.arrays import Indices, Ints, Records
from shopwolf.solver.kernels.calendars import ALWAYS, NEVER, SHOP, SPAN, WALL, Calendars

_STRETCHES_A_SPAN = 4


class ShopTime:
    """Knows the hours for `horizon` seconds from `now`, and takes the time beyond as open.

    `uses` are working times, each with whether its work can pause. `numbers` has their calendars.
    """

    def __init__(self, uses: Sequence[tuple[WorkingTime, bool]], now: int, horizon: int) -> None:
        self._now = now
        if all(clock.always_open for clock, _ in uses):
            horizon = NEVER // 4
        hours = {
            clock: np.array(clock.spans(now, now + horizon), np.int64).reshape(-1, 2) - now
            for clock in {clock: None for clock, _ in uses}
        }
        shared = _union(np.concatenate([*hours.values(), np.array([[horizon, 2 * NEVER]])]))
        self._opens, self._closes = shared.T
        worked = np.cumsum(self._closes - self._opens)
        self._offset = self._closes - worked
        self._ends = worked
        self.horizon = int(self.of(now + horizon))

        is_nonstop = len(shared) == 1 and shared[0, 0] == 0
        tables = [shared[-1:], shared - self._offset[:, np.newaxis], shared]
        own: dict[WorkingTime, int] = {}
        for clock, spans in hours.items():
            if np.diff(spans).sum() < self.horizon:
                own[clock] = len(tables)
                tables.append(np.vstack([self.of(spans + now), [self.horizon, 2 * NEVER]]))
        self.numbers: Indices = np.array(
            [own.get(clock, ALWAYS if pauses or is_nonstop else SHOP) for clock, pauses in uses],
            np.uint32,
        )
        self.calendars = self._calendars(tables, horizon, bool(is_nonstop))

    def of(self, instants: ArrayLike) -> Ints:
        """The shop time of instants. Those before now keep their distance from it."""
        wall = np.asarray(instants, np.int64) - self._now
        span = np.searchsorted(self._closes, wall, side="right")
        return np.where(wall < 0, wall, np.maximum(wall, self._opens[span]) - self._offset[span])

    def starts(self, times: Ints) -> Ints:
        """The instants of shop times; at a break, the opening after it."""
        span = np.searchsorted(self._ends, times, side="right")
        return np.asarray(times + self._offset[span] + self._now)

    def ends(self, times: Ints) -> Ints:
        return self.starts(times - 1) + 1

    def _calendars(self, tables: list[Ints], horizon: int, is_nonstop: bool) -> Calendars:
        grain = (horizon // (_STRETCHES_A_SPAN * max(map(len, tables)))).bit_length()
        stretches = np.arange((horizon >> grain) + 1, dtype=np.int64) << grain
        first_span = np.zeros((len(tables), len(stretches)), np.uint32)
        rows: list[Records] = []
        for number, table in enumerate(tables):
            spans = np.zeros(1 + len(table), SPAN)
            spans["opens"], spans["closes"] = np.vstack([[-NEVER, 0], table]).T
            if number in (SHOP, WALL):
                spans["wall_offset"][1:] = self._offset
            found = np.searchsorted(spans["closes"], stretches, side="right")
            first_span[number] = found + sum(map(len, rows))
            rows.append(spans)
        return Calendars(np.concatenate(rows, dtype=SPAN), first_span, grain, is_nonstop)


def _union(spans: Ints) -> Ints:
    opens, closes = spans[np.argsort(spans[:, 0], kind="stable")].T
    closes = np.maximum.accumulate(closes)
    breaks = opens[1:] > closes[:-1]
    return np.column_stack([opens[np.r_[True, breaks]], closes[np.r_[breaks, True]]])
