"""Gets the kernels ready before the first real search, by running tiny ones.

Numba compiles on one core. So if it has to, a second process compiles half of the kernels into the
cache meanwhile. Should that process fail, this one compiles them itself.
"""

import subprocess
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import replace
from itertools import chain, islice
from typing import Any

from filelock import FileLock
from numba.core import event

from shopwolf.config.settings import Profile
from shopwolf.config.shop import Shop
from shopwolf.solver.encoding.encoding import Encoding
from shopwolf.solver.forecast.sampling import Variation, sample_finishes
from shopwolf.solver.goals import ranking
from shopwolf.solver.kernels.compiling.compiler import cache_folder
from shopwolf.solver.kernels.local_search.costs import Aim
from shopwolf.solver.kernels.local_search.slack import hold_in_place, new_slack
from shopwolf.solver.kernels.rng import new_rng
from shopwolf.solver.model import Order, Problem
from shopwolf.solver.paper import Hunt
from shopwolf.solver.retiming import fallback
from shopwolf.solver.tuned.aims import Heat
from shopwolf.solver.tuned.insertion import filled, first_unplaced, pushed
from shopwolf.solver.tuned.leader import Leader
from shopwolf.solver.tuned.search import Search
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
            _change_plans()
        _make_plans(profile)


def _start_helper(stack: ExitStack) -> None:
    """Leaving `stack` waits for the helper, or ends it after an exception."""
    command, nowhere = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
    with suppress(OSError):
        process = subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere)
        stack.enter_context(process)
        stack.push(lambda error, *_: process.kill() if error else None)


def _change_plans() -> None:
    """Use the kernels that work on a plan, which share most of their routines."""
    survey = Survey(Encoding(_tiny_problem(lanes=False)))
    leader, plan = (
        Leader(survey, ranking("on-time", False), new_rng(1)),
        survey.encoding.current_plan(),
    )
    if (nodes := filled(survey, plan, first_unplaced(survey, plan))) is not None:
        leader.take_plan(nodes)
        leader.anneal(Heat(Aim(), 0.0), range(survey.operations), 1)
        hold_in_place(survey.tables, survey.encoding.relinked(nodes), new_slack(nodes), Aim())
        pushed(survey, nodes, survey.firsts, 1.0, 1.0)
        survey.encoding.operations(nodes)


def _make_plans(profile: Profile | None) -> None:
    """Use all the others."""
    for lanes in (True, False):
        problem = _tiny_problem(lanes)
        search = Search(Survey(Encoding(problem)), 1)
        for task in chain.from_iterable(islice(search.tasks(rounds=10), 9)):
            task.run(1)
        search.gather()
    sample_finishes(replace(problem, planned=fallback(problem)), (), Variation(0.1), 1)
    if profile != "tuned":
        Hunt(Encoding(problem), 1).advance(300)


def _tiny_problem(lanes: bool) -> Problem:
    """No plan meets its bound, so no search ends early."""
    shop = Shop.model_validate(
        {
            "name": "warm-up",
            "stages": [{"name": "stage", "machines": ["one", "two"]}],
            "products": {"product": {"times": {"one": 100, "two": 100 if lanes else 101}}},
        }
    )
    orders = tuple(Order(str(pieces), "product", (pieces,)) for pieces in (4, 5, 6))
    return Problem(shop, orders, now=0, cycle_start=0)


if __name__ == "__main__":
    _make_plans(None)
