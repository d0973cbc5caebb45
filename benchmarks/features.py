"""What calendars, changeovers and transport cost, in plans evaluated a second.

The baseline is a copy of the solver with `tables.plain` replaced by True, so that the compiler
drops the code for calendars and changeovers. It runs in a second process, which takes turns with
this one. Rates are of processor time on one thread, and the best of all rounds.
"""

import argparse
import shutil
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from multiprocessing import get_context
from os import environ
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time
from unittest.mock import patch

from benchmarks.instances import paper_case, with_solver
from benchmarks.report import print_table
from shopwolf import solver
from shopwolf.config.shop import Shop
from shopwolf.config.times import DAY
from shopwolf.solver.model import Budget, Outage, Problem
from shopwolf.solver.modes import complete

PROFILES = ("tuned", "paper")
FAMILIES = 5


def with_all_features(problem: Problem) -> Problem:
    """The same work with shifts, a holiday, changeovers, transport and a breakdown."""
    shop = problem.shop.model_dump(mode="json")
    shifts = [{"days": "mon-fri", "from": "06:00", "to": "22:00"}]
    nights = [{"days": "mon-sat", "from": "14:00", "to": "06:00"}]
    machines = list(problem.shop.stage_of)
    shop |= {
        "timezone": "Europe/Berlin",
        "calendar": "days",
        "calendars": {
            "days": {"shifts": shifts, "closed": ["2026-03-05"]},
            "nights": {"shifts": nights},
        },
        "machines": {machine: {"calendar": "nights"} for machine in machines[::3]},
        "changeovers": [
            {"at": stage["name"], "to": family, "time": time}
            for stage in shop["stages"]
            for family, time in (("*", "30m"), ("F0", "1h"))
        ],
    }
    for stage in shop["stages"]:
        stage["transport"] = "15m"
    for number, product in enumerate(shop["products"].values()):
        product["family"] = f"F{number % FAMILIES}"
    outages = {machines[1]: (Outage(problem.now, problem.now + DAY),)}
    return replace(problem, shop=Shop.model_validate(shop), outages=outages)


def rate(profile: str, effort: int, features: bool) -> float:
    problem = with_solver(paper_case(50, 8), profile=profile, threads=1)
    problem = with_all_features(problem) if features else problem
    began = process_time()
    return complete(problem, Budget(effort=effort), 1).evaluations / (process_time() - began)


def solver_folder() -> Path:
    return Path(solver.__file__).parent


@contextmanager
def baseline_process() -> Iterator[ProcessPoolExecutor]:
    with TemporaryDirectory() as folder:
        copy = Path(folder, "shopwolf", "solver")
        shutil.copytree(solver_folder(), copy, ignore=shutil.ignore_patterns("__pycache__"))
        sources = {path: path.read_text() for path in copy.glob("kernels/*.py")}
        if not any("tables.plain" in source for source in sources.values()):
            raise AssertionError("the kernels no longer test `tables.plain`")
        for path, source in sources.items():
            path.write_text(source.replace("tables.plain", "True"))
        with (
            patch.object(sys, "path", [folder, *sys.path]),
            patch.dict(environ, SHOPWOLF_CACHE_DIR=str(Path(folder, "cache"))),
            ProcessPoolExecutor(1, get_context("spawn")) as process,
        ):
            if process.submit(solver_folder).result() != copy:
                raise AssertionError("the baseline process did not import the changed copy")
            yield process


def compare(profile: str, baseline: ProcessPoolExecutor, effort: int, rounds: int) -> list[str]:
    """The first round may compile, and so loses to the others."""
    rates = [
        (
            baseline.submit(rate, profile, effort, False).result(),
            rate(profile, effort, False),
            rate(profile, effort, True),
        )
        for _ in range(1 + rounds)
    ]
    bare, unused, used = map(max, zip(*rates, strict=True))
    figures = (f"{figure:,.0f}" for figure in (bare, unused, used))
    return [f"`{profile}`", *figures, f"{unused / bare:.2f}", f"{used / unused:.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--effort", type=int, default=200_000)
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--profile", choices=PROFILES, help="measure one profile only")
    options = parser.parse_args()
    profiles = [options.profile] if options.profile else PROFILES
    header = ["Profile", "Compiled out", "None used", "All used", "None / out", "All / none"]
    with baseline_process() as baseline:
        rows = (compare(name, baseline, options.effort, options.rounds) for name in profiles)
        print_table(header, rows)


if __name__ == "__main__":
    main()
