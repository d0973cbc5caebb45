"""Benchmark shops: readers for three public sets, and seeded generators of synthetic ones.

Every job is an order of one piece of its own product. One time unit of an instance is an hour, so
that objectives read in the instance's own units; only steelmaking, which states minutes, differs.
"""

import csv
import json
import random
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from shopwolf.config.shop import UNIT_SECONDS, Shop
from shopwolf.solver.model import Order, Problem

START = 1772409600  # 2026-03-02T00:00:00Z
PAPER_SIZES = tuple((jobs, stages) for jobs in (10, 20, 30, 50) for stages in (3, 5, 8))


class Instance(NamedTuple):
    """A problem with the figures published for it, by their column in `reference.csv`."""

    problem: Problem
    reference: Mapping[str, float]


def with_solver(problem: Problem, **settings: object) -> Problem:
    """The same problem under other solver settings, such as `goal` or `profile`."""
    solver = problem.shop.solver.model_copy(update=settings)
    return replace(problem, shop=problem.shop.model_copy(update={"solver": solver}))


def naderi_ruiz(folder: Path) -> list[Instance]:
    """Identical parallel machines and the goal `makespan`."""
    return [
        Instance(read_naderi_ruiz(folder / name), reference)
        for name, reference in references(folder).items()
    ]


def read_naderi_ruiz(path: Path) -> Problem:
    """The file holds jobs, stages, the machines of each stage, and a row of times for each job."""
    job_count, stage_count, *numbers = map(int, path.read_text().split())
    stages = _stages(numbers[:stage_count])
    times = {
        f"J{job}": dict(zip(stages, numbers[job * stage_count :], strict=False))
        for job in range(1, job_count + 1)
    }
    return with_solver(_problem(path.stem, stages, times), goal="makespan")


def steelmaking(folder: Path) -> list[Instance]:
    """Due dates, unrelated machines and skipped stages, without the cast constraints."""
    return [
        Instance(read_steelmaking(folder, name), reference)
        for name, reference in references(folder).items()
    ]


def read_steelmaking(folder: Path, name: str) -> Problem:
    machines = json.loads((folder / f"{name}_mc_env.json").read_text())
    dues = json.loads((folder / f"{name}_duedate.json").read_text())
    times: dict[str, dict[str, int]] = {}
    for row in _rows(folder / f"{name}_pt.csv"):
        times.setdefault(row["ch_id"], {})[row["mc_id"]] = int(row["pt"])
    stages = {stage: machines[stage] for stage in machines["stage_seq"]}
    return _problem(name, stages, times, dues, unit="minutes")


def job_shops(folder: Path) -> list[Instance]:
    """Free routes, and the goal `makespan`."""
    return [
        Instance(read_job_shop(folder / f"{name}.txt"), reference)
        for name, reference in references(folder).items()
    ]


def read_job_shop(path: Path) -> Problem:
    """After the counts, each job has its operations, each with its pairs of machine and time."""
    head, *lines = path.read_text().strip().splitlines()
    products = {}
    for job, line in enumerate(lines, 1):
        numbers = map(int, line.split())
        route = []
        for step in range(next(numbers)):
            times = {f"M{next(numbers)}": next(numbers) for _ in range(next(numbers))}
            route.append({"stage": "all", "step": str(step + 1), "times": times})
        products[f"J{job}"] = {"route": route}
    stages = [{"name": "all", "machines": [f"M{n}" for n in range(int(head.split()[1]))]}]
    shop = {"name": path.stem, "time_unit": "hours", "stages": stages, "products": products}
    orders = tuple(Order(job, job, (1,)) for job in products)
    return with_solver(Problem(Shop.model_validate(shop), orders, START, START), goal="makespan")


def paper_case(jobs: int, stages: int, seed: int = 1) -> Problem:
    """The paper's family: 2 or 3 unrelated machines a stage, times 1 to 10, due dates 5 to 15."""
    draw = random.Random(f"paper {jobs} {stages} {seed}")
    machines = _stages([draw.randint(2, 3) for _ in range(stages)])
    times = _unrelated_times(draw, jobs, machines, longest=10)
    dues = {job: draw.randint(5, 15) for job in times}
    return _problem(f"{jobs}x{stages}", machines, times, dues)


def paper_cases(seed: int = 1) -> list[Problem]:
    return [paper_case(jobs, stages, seed) for jobs, stages in PAPER_SIZES]


def long_shop(jobs: int, stages: int, seed: int = 1) -> Problem:
    """Many stages of 2 to 4 unrelated machines, times 1 to 99."""
    draw = random.Random(f"long {jobs} {stages} {seed}")
    machines = _stages([draw.randint(2, 4) for _ in range(stages)])
    times = _unrelated_times(draw, jobs, machines, longest=99)
    return with_solver(_problem(f"long {jobs}x{stages}", machines, times), goal="makespan")


def bottleneck_shop(jobs: int, stages: int, seed: int = 1) -> Problem:
    """Three identical machines a stage, but two at one inner stage; times 1 to 99."""
    draw = random.Random(f"bottleneck {jobs} {stages} {seed}")
    narrow = draw.randrange(1, stages - 1)
    machines = _stages([2 if stage == narrow else 3 for stage in range(stages)])
    times = {
        f"J{job}": {stage: draw.randint(1, 99) for stage in machines} for job in range(1, jobs + 1)
    }
    return with_solver(_problem(f"bottleneck {jobs}x{stages}", machines, times), goal="makespan")


def extra_shops(seed: int = 1) -> list[Problem]:
    """Shapes that neither the public sets nor the paper cover."""
    return [
        *(long_shop(jobs, stages, seed) for jobs in (15, 40) for stages in (15, 20)),
        *(bottleneck_shop(jobs, stages, seed) for jobs, stages in ((20, 5), (40, 10), (30, 20))),
    ]


def _stages(machine_counts: Sequence[int]) -> dict[str, list[str]]:
    return {
        f"S{stage}": [f"S{stage}M{machine}" for machine in range(1, count + 1)]
        for stage, count in enumerate(machine_counts, start=1)
    }


def _unrelated_times(
    draw: random.Random, jobs: int, stages: Mapping[str, list[str]], longest: int
) -> dict[str, dict[str, int]]:
    machines = [machine for group in stages.values() for machine in group]
    return {
        f"J{job}": {machine: draw.randint(1, longest) for machine in machines}
        for job in range(1, jobs + 1)
    }


def _problem(
    name: str,
    stages: Mapping[str, list[str]],
    times: Mapping[str, Mapping[str, int]],
    dues: Mapping[str, int] | None = None,
    unit: str = "hours",
) -> Problem:
    shop = Shop.model_validate(
        {
            "name": name,
            "time_unit": unit,
            "stages": [{"name": stage, "machines": group} for stage, group in stages.items()],
            "products": {job: {"times": row} for job, row in times.items()},
        }
    )
    orders = tuple(
        Order(job, job, (1,), due=START + dues[job] * UNIT_SECONDS[unit] if dues else None)
        for job in times
    )
    return Problem(shop, orders, now=START, cycle_start=START)


def references(folder: Path) -> dict[str, dict[str, float]]:
    rows = {row.pop("instance"): row for row in _rows(folder / "reference.csv")}
    return {
        name: {key: float(value) for key, value in row.items() if value[0].isdigit()}
        for name, row in rows.items()
    }


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as lines:
        return list(csv.DictReader(lines))
