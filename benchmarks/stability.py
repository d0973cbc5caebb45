"""How much `guarded` moves, and how tardy it is, on synthetic four-week logs of the sample shop.

The baselines replan from scratch on every event: all orders by earliest due date, or the search
with no previous plan to stay close to. Movement is start shifts in hours plus 2 for each change of
machine, over operations in both plans. Each seed draws another log.
"""

import argparse
import json
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product
from multiprocessing import get_context
from statistics import fmean
from time import perf_counter
from typing import NamedTuple, get_args

from benchmarks.report import print_table, yes_or_no
from shopwolf.adapters.compare.figures import tolerated
from shopwolf.adapters.generator.logs import generate
from shopwolf.adapters.generator.scenario import Kind, Scenario
from shopwolf.adapters.replay.run import Replay
from shopwolf.config import sample
from shopwolf.solver import modes
from shopwolf.solver.budget import Progress
from shopwolf.solver.model import Budget, Problem, Solution
from shopwolf.solver.objectives import measure
from shopwolf.solver.retiming import fallback, held, repair

MOVEMENT_SHARE = 0.35
REPLAY_SECONDS = 60


def forgetting(problem: Problem) -> Problem:
    """The problem without its previous plan, save what may not move any more."""
    repaired = replace(problem, planned=repair(problem)[len(problem.started) :])
    return replace(problem, planned=held(repaired), dropped=0, replan=False)


def by_due_date(problem: Problem, budget: Budget, seed: int, progress: Progress | None) -> Solution:
    plan = fallback(forgetting(problem))
    return Solution(plan, measure(problem, plan))


def without_f3(problem: Problem, budget: Budget, seed: int, progress: Progress | None) -> Solution:
    return modes.complete(forgetting(problem), budget, seed, progress)


STRATEGIES = {
    "guarded": ("guarded", modes.complete),
    "always": ("always", modes.complete),
    "scratch-edd": ("always", by_due_date),
    "scratch-search": ("always", without_f3),
}


class Figures(NamedTuple):
    on_time: float
    tardiness: float
    shift_hours: float
    machine_changes: float
    searches: float
    seconds: float

    @property
    def movement(self) -> float:
        return self.shift_hours + 2 * self.machine_changes


def replay(scenario: Scenario, strategy: str, effort: int | None, threads: int = 1) -> Figures:
    policy, complete = STRATEGIES[strategy]
    shop = sample.shop_file().shop
    lines = [json.dumps(event) for event in generate(shop, scenario)]
    solver = {"seed": scenario.seed, "effort": effort, "threads": threads}
    settings = {
        "policy": shop.policy.model_copy(update={"name": policy}),
        "solver": shop.solver.model_copy(update=solver),
    }
    modes.warm_up(lambda: None, shop.solver.profile)
    warnings: list[str] = []
    began = perf_counter()
    run = Replay(shop.model_copy(update=settings), lines, complete=complete, warn=warnings.append)
    for _ in run:
        pass
    summary = run.summary()
    if summary["fallbacks"]:
        raise RuntimeError(f"{strategy} needed a fallback plan on {scenario}: {warnings}")
    return Figures(
        summary["on_time_share"] or 0,
        summary["tardiness_hours"],
        summary["moved"]["shift_hours"],
        summary["moved"]["machine_changes"],
        summary["decisions"].get("complete", 0),
        perf_counter() - began,
    )


def targets(kind: str, means: dict[str, Figures]) -> list[tuple[str, float, float]]:
    """What is asked of `guarded`: a name, the value and its limit."""
    if (guarded := means.get("guarded")) is None:
        return []
    found: list[tuple[str, float, float]] = []
    if always := means.get("always"):
        found.append((f"{kind}: tardiness, h", guarded.tardiness, tolerated(always.tardiness)))
        found.append((f"{kind}: movement / always", guarded.movement / (always.movement or 1), 1))
    if scratch := [mean.movement for name, mean in means.items() if name.startswith("scratch")]:
        share = guarded.movement / (min(scratch) or 1)
        found.append((f"{kind}: movement / from scratch", share, MOVEMENT_SHARE))
    return found


def report(means: dict[str, dict[str, Figures]]) -> None:
    print(
        "| Log | Strategy | On time | Tardiness h | Shifts h | Machine changes "
        "| Complete plans | Seconds |\n|---|---|--:|--:|--:|--:|--:|--:|"
    )
    for kind, by_strategy in means.items():
        for strategy, (on_time, *others) in by_strategy.items():
            figures = " | ".join(f"{value:.1f}" for value in others)
            print(f"| {kind} | {strategy} | {on_time:.1%} | {figures} |")
    print("\n| `guarded` | Mean | Limit | Met |\n|---|--:|--:|---|")
    for kind, by_strategy in means.items():
        for name, value, limit in targets(kind, by_strategy):
            print(f"| {name} | {value:.2f} | {limit:.2f} | {'yes' if value <= limit else 'no'} |")


def time_replays(scenarios: list[Scenario], effort: int | None) -> None:
    """One at a time and on the default number of threads, as `shopwolf replay` runs them."""
    threads = sample.shop_file().solver.threads
    times = ((one, replay(one, "guarded", effort, threads).seconds) for one in scenarios)
    print_table(
        ["Log", "Seed", "Seconds", f"Under {REPLAY_SECONDS}"],
        ([one.kind, one.seed, f"{t:.1f}", yes_or_no(t < REPLAY_SECONDS)] for one, t in times),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kinds", nargs="+", choices=get_args(Kind), default=get_args(Kind))
    parser.add_argument("--strategies", nargs="+", choices=STRATEGIES, default=list(STRATEGIES))
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--weeks", type=int, default=4)
    parser.add_argument("--orders-a-week", type=int, default=75)
    parser.add_argument("--load", type=float, default=0.85)
    parser.add_argument("--effort", type=int, help="by default that of `shopwolf replay`")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--timed", action="store_true", help="only time the replays of `guarded`")
    args = parser.parse_args()

    base = Scenario(weeks=args.weeks, load=args.load, orders=args.weeks * args.orders_a_week)
    if args.timed:
        logs = product(args.kinds, range(1, args.seeds + 1))
        time_replays([base._replace(kind=kind, seed=seed) for kind, seed in logs], args.effort)
        return
    means: dict[str, dict[str, Figures]] = {kind: {} for kind in args.kinds}
    with ProcessPoolExecutor(args.jobs, mp_context=get_context("spawn")) as pool:
        futures = {
            (kind, strategy): [
                pool.submit(replay, base._replace(kind=kind, seed=seed), strategy, args.effort)
                for seed in range(1, args.seeds + 1)
            ]
            for kind, strategy in product(args.kinds, args.strategies)
        }
        for (kind, strategy), runs in futures.items():
            columns = zip(*(run.result() for run in runs), strict=True)
            means[kind][strategy] = Figures(*map(fmean, columns))
    report(means)


if __name__ == "__main__":
    main()
