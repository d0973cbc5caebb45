"""When a live step takes effect: far enough ahead that its plan is out before then."""

from math import ceil

from shopwolf.adapters.engine.clock import ShopClock
from shopwolf.adapters.engine.search import PATIENCE
from shopwolf.daemon.state.state import State
from shopwolf.solver.model import Operation

_LEAST_MARGIN = 0.5


class DecisionDelay:
    """The search's time limit, plus a margin that follows what recent steps took beyond it."""

    def __init__(self, shop_clock: ShopClock) -> None:
        self._shop_clock = shop_clock
        self._overhead = 0.0

    def effective_time(self, state: State, time_limit: float) -> int:
        seconds = time_limit + max(_LEAST_MARGIN, 2 * self._overhead)
        return max(ceil(self._shop_clock.source.ahead(seconds)), self._shop_clock.now(), state.time)

    def note(self, overhead: float) -> None:
        self._overhead = max(overhead, self._overhead / 2)

    def is_overtaken(self, before: State, after: State) -> bool:
        """Whether the clock has passed a step's time, and the step is wrong by now.

        It is if it changes work that began meanwhile, or places work well in the past.
        """
        now = self._shop_clock.now()
        if now <= after.time:
            return False
        begun, placed = _beginning(before, after.time, now), _beginning(after, after.time, now)
        if now - after.time > PATIENCE * self._shop_clock.source.speed:
            return begun != placed
        return not begun <= placed


def _beginning(state: State, start: int, end: int) -> set[Operation]:
    return {
        operation
        for operation in state.operations
        if operation.start >= start and (operation.changeover_start or operation.start) < end
    }
