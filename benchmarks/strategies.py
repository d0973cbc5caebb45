"""The paper's strategy A (the S rule) against B (always reschedule all), on the sample shop.

One insertion and one expediting hit the same first plan at the paper's hours, and go through the
daemon's own `decide`. As in the paper, the plan with the least makespan is taken from each front.
"""

import argparse
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import fmean
from time import perf_counter
from typing import NamedTuple

from benchmarks.contenders import CONTENDERS, compile_all, paper_effort
from benchmarks.instances import paper_case
from benchmarks.peers import PEERS
from benchmarks.report import print_table
from shopwolf.config import sample
from shopwolf.config.shop import Shop
from shopwolf.config.times import HOUR
from shopwolf.daemon.decide import Decided, decide
from shopwolf.daemon.messages.parsing import read_events
from shopwolf.daemon.state.state import State, initial
from shopwolf.solver.model import Objectives, Problem, Solution

Events = list[dict[str, object]]


class Strategy(NamedTuple):
    policy: str
    algorithm: str


class Run(NamedTuple):
    mode: str
    degree: float
    objectives: Objectives
    seconds: float


A, B = "A, IMOGWO", "B, IMOGWO"
STRATEGIES = {
    A: Strategy("paper", "paper"),
    B: Strategy("always", "paper"),
    **{f"B, {name}": Strategy("always", name) for name in PEERS},
    "A, `tuned`": Strategy("paper", "tuned"),
    "B, `tuned`": Strategy("always", "tuned"),
}


def insertion(_: State) -> Events:
    """Two orders with the paper's level and about its S, that fit into idle time as its do.

    For that they are due in 40 hours: within the paper's 32, this shop has no gap for them.
    """
    common = {"type": "order.inserted", "due_in": "40h", "level": "medium"}
    return [
        {**common, "order": "SO-11", "product": "M003", "quantity": 40},
        {**common, "order": "SO-12", "product": "M001", "quantity": 20},
    ]


def expediting(state: State) -> Events:
    """The order that the plan ends last is wanted by hour 40."""
    order = max(state.orders, key=state.finish)
    return [{"type": "order.expedited", "order": order, "due_in": "25h"}]


# The hour of each disturbance, and what the paper reports of A against B.
CASES: dict[Callable[[State], Events], tuple[int, str]] = {
    insertion: (23, "f3 83.6 % lower and the makespan 0.34 % higher"),
    expediting: (15, "A best on all three objectives"),
}


def _shop(strategy: Strategy, seed: int) -> Shop:
    shop = sample.shop_file().shop
    profile = "tuned" if strategy.algorithm == "tuned" else "paper"
    solver = {"profile": profile, "goal": "makespan", "seed": seed}
    return shop.model_copy(
        update={
            "policy": shop.policy.model_copy(update={"name": strategy.policy}),
            "solver": shop.solver.model_copy(update=solver),
        }
    )


def _decide(state: State, events: Events, hour: int, algorithm: str) -> Decided:
    def search(problem: Problem, seed: int) -> Solution:
        return CONTENDERS[algorithm](problem, paper_effort(problem), seed)

    now = sample.START + hour * HOUR
    result = decide(state, read_events(events, state.shop, now), now, search)
    if result.failure or result.receipts:
        raise AssertionError(result.failure or result.receipts)
    return result


def _run(first: State, events: Events, hour: int, strategy: Strategy) -> Run:
    state = replace(first, shop=_shop(strategy, first.shop.solver.seed))
    began = perf_counter()
    result = _decide(state, events, hour, strategy.algorithm)
    seconds, (decision,) = perf_counter() - began, result.decisions
    return Run(decision["mode"], decision["s"], result.state.summary.objectives, seconds)


def _means(runs: Sequence[Run]) -> Objectives:
    return Objectives(*map(fmean, zip(*(run.objectives for run in runs), strict=True)))


def _row(name: str, runs: Sequence[Run]) -> list[str]:
    modes = Counter(run.mode for run in runs)
    return [
        name,
        ", ".join(f"{count} {mode}" for mode, count in modes.most_common()),
        *(f"{mean:.1f}" for mean in _means(runs)),
        f"{fmean(run.seconds for run in runs):.2f}",
    ]


def report(case: Callable[[State], Events], first_plans: Sequence[State]) -> None:
    hour, published = CASES[case]
    runs = {
        name: [_run(first, case(first), hour, strategy) for first in first_plans]
        for name, strategy in STRATEGIES.items()
    }
    degree = fmean(run.degree for run in runs[A])
    print(f"## {case.__name__.capitalize()} at hour {hour}, mean S = {degree:.2f}\n")
    header = ["Strategy", "Modes", "f1 (h)", "f2 (h)", "f3", "Tardiness (h)", "Seconds"]
    print_table(header, [_row(name, runs[name]) for name in runs])
    a, b = _means(runs[A]), _means(runs[B])
    print(
        f"A against B: f3 {a.plan_deviation / b.plan_deviation - 1:+.1%},"
        f" makespan {a.makespan / b.makespan - 1:+.2%}. The paper has {published}.\n"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    seeds = range(1, parser.parse_args().seeds + 1)
    compile_all(paper_case(10, 3))
    shops = [_shop(STRATEGIES[A], seed) for seed in seeds]
    first_plans = [_decide(initial(shop), sample.orders(), 0, "paper").state for shop in shops]
    _run(first_plans[0], insertion(first_plans[0]), CASES[insertion][0], STRATEGIES[A])  # compiles
    makespan = fmean(first.summary.objectives.makespan for first in first_plans)
    print(f"Means over {len(seeds)} seeds. The first plan lasts {makespan:.1f} h.\n")
    for case in CASES:
        report(case, first_plans)


if __name__ == "__main__":
    main()
