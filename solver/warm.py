"""Gets the kernels ready before the first real search, by running tiny ones.

Numba compiles on one core. So if it has to, a second process compiles half of the kernels into the
cache meanwhile. Should that process fail, this one compiles them itself.
"""

import subprocess
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from itertools import chain
from typing import Any

from filelock import FileLock
from numba.core import event

from shopwolf.config.settings import Profile
from shopwolf.config.shop import Shop
from shopwolf.solver.kernels.compiler import cache_folder
from shopwolf.solver.layout import Layout
from shopwolf.solver.model import Budget, Order, Problem
from shopwolf.solver.modes import complete, partial
from shopwolf.solver.tuned.hunt import Hunt
from shopwolf.solver.tuned.survey import Survey


class _FirstCompilation(event.Listener):  # type: ignore[misc]
    def __init__(self, call: Callable[[], None]) -> None:
        self._pending = [call]

    def on_start(self, _: Any) -> None:
        while self._pending:
            self._pending.pop()()

    def on_end(self, _: Any) -> None:
        """Only the start matters."""


def load_kernels(on_compile: Callable[[], None], profile: Profile | None) -> None:
    """Processes that start together take turns, so that only the first one compiles."""
    with ExitStack() as stack:
        stack.enter_context(event.install_listener("numba:compile", _FirstCompilation(on_compile)))
        folder = cache_folder()
        if folder:
            stack.enter_context(FileLock(folder / "compile.lock"))
        with ExitStack() as helper:
            if folder:
                start = _FirstCompilation(lambda: _start_helper(helper))
                helper.enter_context(event.install_listener("numba:compile", start))
            problem = _tiny_problem("tuned")
            partial(problem, [order.id for order in problem.orders], 1)
            if profile != "tuned":
                complete(_tiny_problem("paper"), Budget(effort=300), 1)
        _hunt()


def _start_helper(stack: ExitStack) -> None:
    """Leaving `stack` waits for the helper, or ends it after an exception."""
    command, nowhere = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
    with suppress(OSError):
        process = subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere)
        stack.enter_context(process)
        stack.push(lambda error, *_: process.kill() if error else None)


def _hunt() -> None:
    """Use every kernel of the tuned search that the partial mode does not."""
    layout = Layout(_tiny_problem("tuned"))
    hunt = Hunt(Survey(layout.tables, layout.timetable()), "makespan", 1)
    for task in chain.from_iterable(hunt.tasks(rounds=4)):
        task.run(1)


def _tiny_problem(profile: Profile) -> Problem:
    shop = Shop.model_validate(
        {
            "name": "warm-up",
            "stages": [{"name": "stage", "machines": ["one", "two"]}],
            "products": {"product": {"times": {"stage": 1}}},
            "solver": {"profile": profile},
        }
    )
    orders = tuple(Order(str(pieces), "product", (pieces,)) for pieces in (3, 4, 6))
    return Problem(shop, orders, now=0, cycle_start=0)


if __name__ == "__main__":
    _hunt()
