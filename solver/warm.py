"""Gets the kernels ready before the first real search, by running a tiny one."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

from filelock import FileLock
from numba.core import event

from shopwolf.config.settings import Profile
from shopwolf.config.shop import Shop
from shopwolf.solver.kernels.compiler import cache_folder
from shopwolf.solver.model import Budget, Order, Problem
from shopwolf.solver.modes import complete, partial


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
        if folder := cache_folder():
            stack.enter_context(FileLock(folder / "compile.lock"))
        problem = _tiny_problem("tuned")
        planned = partial(problem, [order.id for order in problem.orders], 1).operations
        complete(replace(problem, planned=planned, replan=True), Budget(effort=100), 1)
        if profile != "tuned":
            complete(_tiny_problem("paper"), Budget(effort=300), 1)


def _tiny_problem(profile: Profile) -> Problem:
    shop = Shop.model_validate(
        {
            "name": "warm-up",
            "stages": [{"name": "stage", "machines": ["one", "two"]}],
            "products": {"product": {"times": {"stage": 1}}},
            "solver": {"profile": profile, "goal": "makespan"},
        }
    )
    orders = tuple(Order(str(pieces), "product", (pieces,), due=0) for pieces in (3, 4, 6))
    return Problem(shop, orders, now=0, cycle_start=0)
