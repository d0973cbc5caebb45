"""Tardiness on a floor whose durations vary, beside dispatching by a tuned ATCS rule.

Each seed draws a shop of 5 stages with 2 or 3 unrelated machines, 20 products in 5 families and
changeovers of 15 to 60 min at three stages, and 120 orders of one batch. They arrive at random at
87 % load, each due in 1.1 to 1.9 times its work. Every start and finish is reported. The rule is
tuned for each noise on seeds 1 to 10, as the daemon was; the figures are from other seeds.
"""

import argparse
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from datetime import datetime
from functools import partial
from itertools import permutations
from multiprocessing import get_context
from random import Random
from statistics import fmean
from typing import NamedTuple

from benchmarks.report import print_table, yes_or_no
from shopwolf.adapters.compare.simulation.closed_loop import (
    History,
    Result,
    tuned_atcs,
    under_plan,
    under_rule,
)
from shopwolf.adapters.compare.simulation.dispatching import Atcs
from shopwolf.adapters.compare.simulation.first_forecasts import FirstForecasts, Held
from shopwolf.adapters.compare.simulation.floor import Noise
from shopwolf.config.shop import Shop
from shopwolf.config.times import MINUTE
from shopwolf.daemon.messages.parsing import read_event
from shopwolf.daemon.scheduler import Arrival

START = int(datetime.fromisoformat("2026-03-02T00:00Z").timestamp())
STAGES, PRODUCTS, FAMILIES, ORDERS, LOAD = 5, 20, 5, 120, 0.87
TUNING_SEEDS = range(1, 11)
# By noise: the share of ATCS's tardiness for a floor that starts early, and one that keeps times.
TARGETS = {0.0: (0.43, 0.49), 0.15: (0.5, 0.7), 0.3: (0.9, 1.0)}
MOST_CHANGES = 60
COVERAGE = (0.85, 0.95)


class Case(NamedTuple):
    shop: Shop
    history: History
    noise: Noise


def case(seed: int, sigma: float, effort: int | None = None) -> Case:
    rng = Random(seed)
    shop = draw_shop(rng, {"effort": effort, "threads": 1})
    return Case(shop, draw_orders(rng, shop), Noise(sigma, seed))


def draw_shop(rng: Random, solver: dict[str, int | None]) -> Shop:
    """A batch takes 30 to 150 min at a stage, and up to 30 % more or less on each machine."""
    stages = {f"S{s}": [f"M{s}{m}" for m in range(rng.randint(2, 3))] for s in range(STAGES)}
    products = {}
    for number in range(PRODUCTS):
        times = {}
        for machines in stages.values():
            usual = rng.uniform(30, 150)
            times |= {machine: round(usual * rng.uniform(0.7, 1.3)) for machine in machines}
        products[f"P{number}"] = {"family": f"F{number % FAMILIES}", "times": times}
    changeovers = [
        {"at": stage, "from": f"F{before}", "to": f"F{after}", "time": rng.randint(15, 60)}
        for stage in rng.sample(sorted(stages), 3)
        for before, after in permutations(range(FAMILIES), 2)
    ]
    return Shop.model_validate(
        {
            "name": "noisy",
            "stages": [{"name": name, "machines": machines} for name, machines in stages.items()],
            "products": products,
            "changeovers": changeovers,
            "solver": solver,
        }
    )


def draw_orders(rng: Random, shop: Shop) -> History:
    """The load is the busiest stage's, at its machines' mean times and with a mean changeover."""
    work = {
        product: {stage: fmean(by.values()) for stage, by in shop.batch_times(product, 1).items()}
        for product in shop.products
    }
    families = list(map(shop.family, shop.products))
    busiest = max(
        (
            fmean(times[stage.name] for times in work.values())
            + fmean(shop.changeover(stage.machines[0], a, b) for a in families for b in families)
        )
        / len(stage.machines)
        for stage in shop.stages
    )
    history, clock = [], float(START)
    for number in range(ORDERS):
        product = rng.choice(list(shop.products))
        clock += MINUTE + rng.expovariate(1 / (busiest / LOAD - MINUTE))
        now, lead = int(clock), sum(work[product].values()) * rng.uniform(1.1, 1.9)
        order = {"order": f"O{number}", "product": product, "quantity": 1, "due": now + int(lead)}
        history.append((now, [Arrival(read_event(order, shop, now, "order.inserted"), now)]))
    return history


def planned(seed: int, sigma: float, keeps_times: bool, effort: int) -> tuple[Result, Held]:
    forecasts = FirstForecasts()
    result = under_plan(*case(seed, sigma, effort), keeps_times, forecasts.watch)
    return result, forecasts.held(result.finishes) or Held(0, 0)


def ruled(sigma: float, seeds: range) -> tuple[Atcs, list[Result], list[Result]]:
    """The tuned rule and its results, and the results by due date."""
    rule = tuned_atcs([case(seed, sigma) for seed in TUNING_SEEDS])
    atcs, by_date = ([under_rule(*case(s, sigma), r) for s in seeds] for r in (rule, None))
    return rule, atcs, by_date


def share(results: Sequence[Result], atcs: Sequence[Result]) -> float:
    return sum(r.tardiness_hours for r in results) / sum(r.tardiness_hours for r in atcs)


def row(name: str, sigma: float, results: Sequence[Result], atcs: Sequence[Result]) -> list[str]:
    tardiness = fmean(result.tardiness_hours for result in results)
    late = fmean(result.late / result.with_due_date for result in results)
    return [f"{sigma:g}", name, f"{tardiness:.1f}", f"{share(results, atcs):.2f}", f"{late:.0%}"]


def plan_row(
    sigma: float, keeps_times: bool, runs: Sequence[tuple[Result, Held]], atcs: Sequence[Result]
) -> list[str]:
    """Without noise nothing is learned to vary, so forecasts only repeat the plan."""
    results = [result for result, _ in runs]
    name = "Shopwolf, " + ("start times kept" if keeps_times else "started early")
    changes = fmean(result.next_job_changes or 0 for result in results)
    expected, safe = fmean(h.expected for _, h in runs), fmean(h.safe for _, h in runs)
    cells = [*row(name, sigma, results, atcs), f"{changes:.0f}"]
    cells += [f"{expected:.0%}", f"{safe:.0%}"] if sigma else ["", ""]
    if sigma not in TARGETS:
        return [*cells, "", ""]
    target, covers = TARGETS[sigma][keeps_times], not sigma or COVERAGE[0] <= safe <= COVERAGE[1]
    met = share(results, atcs) <= target and changes <= MOST_CHANGES and covers
    return [*cells, f"{target:g}", yes_or_no(met)]


def rows(sigma: float, seeds: range, effort: int, pool: ProcessPoolExecutor) -> Iterator[list[str]]:
    rules = pool.submit(ruled, sigma, seeds)
    floors = {
        keeps: pool.map(partial(planned, sigma=sigma, keeps_times=keeps, effort=effort), seeds)
        for keeps in (False, True)
    }
    rule, atcs, by_date = rules.result()
    for name, results in (("Due date", by_date), (f"ATCS {tuple(rule)}", atcs)):
        yield [*row(name, sigma, results, atcs), *[""] * 5]
    for keeps_times, runs in floors.items():
        yield plan_row(sigma, keeps_times, list(runs), atcs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--noise", type=float, nargs="+", default=list(TARGETS))
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--first-seed", type=int, default=101)
    parser.add_argument("--effort", type=int, default=2_000)
    parser.add_argument("--jobs", type=int, default=2)
    given = parser.parse_args()
    seeds = range(given.first_seed, given.first_seed + given.seeds)
    header = ["Noise", "Floor follows", "Tardiness (h)", "Share of ATCS's", "Orders late"]
    header += ["Next job changed", "Expected finish held", "Safe finish held"]
    header += ["Target share", "All targets met"]
    with ProcessPoolExecutor(given.jobs, get_context("spawn")) as pool:
        tables = (rows(sigma, seeds, given.effort, pool) for sigma in given.noise)
        print_table(header, (line for table in tables for line in table))


if __name__ == "__main__":
    main()
