"""How good the `tuned` profile's plans are: against published results, proved optima and CP-SAT."""

import argparse
import json
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from benchmarks import cpsat, instances
from benchmarks.checked import checked
from benchmarks.instances import Instance, with_solver
from benchmarks.report import print_table, yes_or_no
from shopwolf.config.times import HOUR
from shopwolf.solver.bound import makespan_bound
from shopwolf.solver.model import Budget, Objectives, Problem
from shopwolf.solver.modes import complete, warm_up

PUBLISHED = {"cp_optimizer_3600s": "CP Optimizer, 1 h", "pyjobshop_900s": "PyJobShop, 15 min"}


class Duel(NamedTuple):
    name: str
    makespans: list[float]
    rival: float
    optimal: bool
    bound: float


def solve(problem: Problem, options: argparse.Namespace) -> list[Objectives]:
    budget = Budget(time_limit=options.time_limit)
    return [
        checked(problem, complete(problem, budget, seed).operations)
        for seed in range(1, options.seeds + 1)
    ]


def naderi_ruiz(options: argparse.Namespace) -> None:
    """Mean gaps to the best known makespan, by size."""
    everything: list[list[float]] = []

    def size(instance: Instance) -> str:
        return "{jobs:.0f} x {stages:.0f}".format_map(instance.reference)

    def gaps(instance: Instance) -> list[float]:
        ours = fmean(result.makespan for result in solve(instance.problem, options))
        makespans = [ours, *(instance.reference[column] for column in PUBLISHED)]
        return [makespan / instance.reference["best_known"] - 1 for makespan in makespans]

    def row(name: str, group: list[list[float]]) -> list[object]:
        return [name, len(group), *(f"{fmean(column):.2%}" for column in zip(*group, strict=True))]

    def rows() -> Iterator[list[object]]:
        for name, members in groupby(instances.naderi_ruiz(options.folder)[:: options.every], size):
            everything.extend(group := [gaps(instance) for instance in members])
            yield row(name, group)
        yield row("all", everything)

    ours = f"Shopwolf, {options.time_limit:g} s"
    print_table(["Jobs x stages", "Instances", ours, *PUBLISHED.values()], rows())


def steelmaking(options: argparse.Namespace) -> None:
    """Total tardiness in minutes under the default goal, against the proved optima."""
    rows, total, least = [], 0.0, 0.0
    for problem, reference in instances.steelmaking(options.folder)[:: options.every]:
        minutes = [60 * result.tardiness for result in solve(problem, options)]
        optimum = reference["optimal_total_tardiness"]
        rows.append([problem.shop.name, f"{optimum:g}", f"{fmean(minutes):.1f}", _each(minutes)])
        total, least = total + fmean(minutes), least + optimum
    rows.append(["all", f"{least:g}", f"{total:.1f}", ""])
    print_table(["Instance", "Optimum", f"Shopwolf, {options.time_limit:g} s", "By seed"], rows)
    print(f"Total tardiness is {total / least - 1:.2%} above the optima.")


def job_shops(options: argparse.Namespace) -> None:
    """Makespans of flexible job shops, against the best listed."""
    gaps: list[float] = []

    def rows() -> Iterator[list[object]]:
        for problem, reference in instances.job_shops(options.folder)[:: options.every]:
            makespans = [result.makespan for result in solve(problem, options)]
            gaps.append(fmean(makespans) / (best := reference["best_listed"]) - 1)
            yield [problem.shop.name, f"{best:g}", _each(makespans), f"{gaps[-1]:.2%}"]
        yield ["all", "", "", f"{fmean(gaps):.2%}"]

    print_table(["Instance", "Best listed", f"Shopwolf, {options.time_limit:g} s", "Gap"], rows())


def against_cpsat(options: argparse.Namespace) -> None:
    """Makespans of generated shops, against CP-SAT on the same machine."""
    duels = [_duel(problem, options) for problem in options.shops(options.cases)[:: options.every]]
    ours, theirs = f"Shopwolf, {options.time_limit:g} s", f"CP-SAT, {options.cpsat_limit:g} s"
    print_table(
        ["Shop", "Bound", ours, "By seed", theirs, "No worse"],
        [
            [
                duel.name,
                f"{duel.bound:.1f}",
                f"{fmean(duel.makespans):.1f}",
                _each(duel.makespans),
                f"{duel.rival:g}" + " (optimal)" * duel.optimal,
                yes_or_no(fmean(duel.makespans) <= duel.rival),
            ]
            for duel in duels
        ],
    )
    ratio = fmean(fmean(duel.makespans) / duel.rival for duel in duels)
    proved = [duel for duel in duels if duel.optimal]
    reached = sum(max(duel.makespans) <= duel.rival for duel in proved)
    print(f"On average the makespan is {ratio:.1%} of CP-SAT's.")
    print(f"Of {len(proved)} proved optima, every seed reaches {reached}.")


def _duel(problem: Problem, options: argparse.Namespace) -> Duel:
    problem, name = with_solver(problem, goal="makespan"), problem.shop.name
    makespans = [result.makespan for result in solve(problem, options)]
    cache: Path | None = options.cache
    known = json.loads(cache.read_text()) if cache and cache.exists() else {}
    if (key := f"{name}, cases {options.cases}, {options.cpsat_limit:g} s") not in known:
        operations, optimal = cpsat.solve(problem, options.cpsat_limit)
        known[key] = checked(problem, operations).makespan, optimal
        if cache:
            cache.write_text(json.dumps(known, indent=1))
    return Duel(name, makespans, *known[key], makespan_bound(problem) / HOUR)


def _each(values: list[float]) -> str:
    return " ".join(f"{value:g}" for value in values)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True)
    for name, run, time_limit, shops in (
        ("naderi-ruiz", naderi_ruiz, 5, None),
        ("job-shops", job_shops, 5, None),
        ("steelmaking", steelmaking, 2, None),
        ("paper-sizes", against_cpsat, 1, instances.paper_cases),
        ("extra-shops", against_cpsat, 1, instances.extra_shops),
    ):
        command = commands.add_parser(name, help=run.__doc__)
        command.set_defaults(run=run, shops=shops)
        command.add_argument("--time-limit", type=float, default=time_limit)
        command.add_argument("--seeds", type=int, default=3)
        command.add_argument("--every", type=int, default=1, help="take every n-th instance only")
        if shops is None:
            command.add_argument("folder", type=Path, help="the instances and reference.csv")
        else:
            command.add_argument("--cases", type=int, default=1, help="the generator's seed")
            command.add_argument("--cpsat-limit", type=float, default=20)
            command.add_argument("--cache", type=Path, help="keeps CP-SAT's results, for tuning")
    options = parser.parse_args()
    warm_up(lambda: None)
    options.run(options)


if __name__ == "__main__":
    main()
