"""Tardiness on plants with shifts, changeovers, tools and crews, beside other planners."""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from random import Random
from statistics import fmean
from time import perf_counter, process_time

from benchmarks.checked import checked
from benchmarks.instances import with_solver
from benchmarks.plant_instances import SHAPES, Shape, plant, read_plants
from benchmarks.report import print_table
from shopwolf.config.times import DAY, HOUR
from shopwolf.solver.encoding.encoding import Encoding
from shopwolf.solver.model import Budget, Operation, Problem
from shopwolf.solver.modes import complete, warm_up
from shopwolf.solver.objectives import movement
from shopwolf.solver.retiming import fallback
from shopwolf.solver.tuned.search import Search
from shopwolf.solver.tuned.survey import Survey

REFERENCE = {"rule_20ms": "Rule, 20 ms", "rule_2s": "Rule, 2 s"}


def tardiness(problem: Problem, time_limit: float, seeds: int) -> float:
    plans = (complete(problem, Budget(time_limit), seed) for seed in range(1, seeds + 1))
    return fmean(checked(problem, plan.operations).tardiness for plan in plans)


def by_rule(problem: Problem, seconds: float) -> Sequence[Operation]:
    """The look-ahead rule alone, with its weights and offsets tuned for so long on one core."""
    encoding, until = Encoding(problem), perf_counter() + seconds
    search = Search(Survey(encoding), 1)
    for tasks in search.pack.hunt(10_000):
        if perf_counter() > until:
            break
        for task in tasks:
            task.run(2_000)
    search.gather()
    return encoding.operations(search.alpha.archive.champion)


def _operations(problem: Problem) -> int:
    return sum(len(o.batches) * len(problem.shop.route_of(o).steps) for o in problem.orders)


def _table(header: list[str], rows: Iterator[tuple[Problem, list[float]]]) -> None:
    everything: list[list[float]] = []

    def lines() -> Iterator[list[object]]:
        for problem, hours in rows:
            everything.append(hours)
            yield [problem.shop.name, _operations(problem), *(f"{one:.1f}" for one in hours)]
        yield ["all", "", *(f"{sum(column):.1f}" for column in zip(*everything, strict=True))]

    print_table(["Plant", "Operations", *header], lines())


def _ours(options: argparse.Namespace) -> list[str]:
    return [f"Shopwolf, {limit:g} s" for limit in options.time_limits]


def _our_hours(problem: Problem, options: argparse.Namespace) -> list[float]:
    return [tardiness(problem, limit, options.seeds) for limit in options.time_limits]


def given(options: argparse.Namespace) -> None:
    """The plants of a folder, against the rule's figures in its reference.csv."""
    rows = (
        (problem, [*(reference[column] for column in REFERENCE), *_our_hours(problem, options)])
        for problem, reference in read_plants(options.folder)
    )
    _table([*REFERENCE.values(), *_ours(options)], rows)


def shapes(options: argparse.Namespace) -> None:
    """Generated plants, against the earliest due date and the look-ahead rule."""

    def row(problem: Problem) -> tuple[Problem, list[float]]:
        plans = fallback(problem), by_rule(problem, 0.02), by_rule(problem, 2)
        rivals = [checked(problem, plan).tardiness for plan in plans]
        return problem, [*rivals, *_our_hours(problem, options)]

    rows = (row(plant(shape, options.cases)) for shape in SHAPES)
    _table(["Earliest due date", *REFERENCE.values(), *_ours(options)], rows)


def cpsat(options: argparse.Namespace) -> None:
    """Small plants with set-ups, tools and crews, against CP-SAT with 30 times as long."""
    from benchmarks import cpsat_plants

    def row(orders: int) -> tuple[Problem, list[float]]:
        shape = Shape(f"{orders} orders", orders, 5, (2, 3), 4, 0.6, crews=True, shifts=False)
        problem = plant(shape, options.cases)
        plan, _ = cpsat_plants.solve(problem, by_rule(problem, 0.02), 60)
        return problem, [checked(problem, plan).tardiness, tardiness(problem, 2, options.seeds)]

    _table(["CP-SAT, 60 s", "Shopwolf, 2 s"], map(row, options.orders))


def replans(options: argparse.Namespace) -> None:
    """Three rush orders on the second day, planned with the previous plan and without it."""

    def row(shape: Shape) -> list[object]:
        problem = with_rush_orders(plant(shape, options.cases))
        cells: list[object] = [shape.name, len(problem.planned)]
        for one in (replace(problem, replan=False), problem):
            plan = complete(one, Budget(2), 2).operations
            moves = movement(problem.planned, plan)
            cells += [
                f"{checked(one, plan).tardiness:.1f}",
                moves.moved,
                f"{moves.shift_hours:.0f}",
            ]
        return cells

    columns = [
        f"{how}: {what}"
        for how in ("Afresh", "Replan")
        for what in ("late, h", "moved", "shifts, h")
    ]
    print_table(["Plant", "Open operations", *columns], map(row, SHAPES))


def with_rush_orders(first: Problem, budget: Budget | None = None) -> Problem:
    plan, now = complete(first, budget or Budget(2), 1).operations, first.now + DAY + 10 * HOUR
    started = sorted((op for op in plan if op.start < now), key=lambda op: op.start)
    routes = {order.id: first.shop.route_of(order) for order in first.orders}
    rush = [
        order._replace(id=f"rush {order.id}", due=now + 2 * DAY + 12 * HOUR, release=now)
        for order in Random(1).sample(first.orders, 3)
    ]
    return replace(
        first,
        orders=(*first.orders, *rush),
        now=now,
        started=tuple(started),
        planned=tuple(op for op in plan if op.start >= now),
        families={op.machine: routes[op.order].by_name[op.step].family for op in started},
        last_steps={op.machine: (op.order, op.step) for op in started},
        replan=True,
    )


def speed(options: argparse.Namespace) -> None:
    """Evaluations a second of processor time on one thread, with the search's set-up counted."""

    def rate(shape: Shape) -> float:
        problem, began = with_solver(plant(shape, options.cases), threads=1), process_time()
        return complete(problem, Budget(effort=300_000), 1).evaluations / (process_time() - began)

    def row(name: str, crews: bool) -> list[object]:
        small, large = (rate(Shape("speed", orders, crews=crews)) for orders in (278, 2_780))
        return [name, f"{small:,.0f}", f"{large:,.0f}", f"{large / small:.2f}"]

    rows = row("Shifts and changeovers", False), row("Also set-ups, tools and crews", True)
    print_table(["Plant", "2,000 operations", "20,000", "Ratio"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True)
    for run in (given, shapes, cpsat, replans, speed):
        command = commands.add_parser(run.__name__, help=run.__doc__)
        command.set_defaults(run=run)
        if run is given:
            command.add_argument("folder", type=Path, help="the plants and reference.csv")
        else:
            command.add_argument("--cases", type=int, default=1, help="the generator's seed")
        if run in (given, shapes):
            command.add_argument("--time-limits", type=float, nargs="+", default=[0.2, 2])
        if run in (given, shapes, cpsat):
            command.add_argument("--seeds", type=int, default=3)
        if run is cpsat:
            command.add_argument("--orders", type=int, nargs="+", default=[12, 22, 45, 70])
    options = parser.parse_args()
    warm_up(lambda: None)
    options.run(options)


if __name__ == "__main__":
    main()
