"""The paper's study repeated: IMOGWO, its ablations, three peers and `tuned` on 12 cases."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from time import perf_counter

import numpy as np

from benchmarks.contenders import CONTENDERS, compile_all, paper_effort, run_peer
from benchmarks.instances import PAPER_SIZES
from benchmarks.peers.genetic import stock_nsga2
from benchmarks.report import print_table
from benchmarks.study_claims import judge
from benchmarks.study_plots import draw_boxes, draw_fronts
from benchmarks.study_runs import NAMES, Results, case, run_all
from shopwolf.solver.kernels.arrays import Floats
from shopwolf.solver.model import Budget

PARTS = ("claims", "equal-time", "speed")


def report_claims(results: Results, effort: int | None, plots: Path) -> None:
    print(f"## Equal effort: at most {effort} evaluations\n")
    _print_means("IGD", results, results.igd)
    _print_means("Hypervolume", results, results.hypervolume)
    header = ["Claim", "IGD: cases ahead : behind", "Hypervolume: the same", "Verdict"]
    print_table(header, judge(results))
    plots.mkdir(parents=True, exist_ok=True)
    draw_boxes(results, plots / "study-boxes.png")
    draw_fronts(results, plots / "study-fronts.png")


def report_equal_time(results: Results, seconds: float) -> None:
    print(f"## Equal time: {seconds:g} s on one thread\n")
    _print_means("Hypervolume", results, results.hypervolume)
    means, tuned = results.hypervolume.mean(axis=2), NAMES.index("tuned")
    ahead = means[:, tuned] > np.delete(means, tuned, axis=1).max(axis=1)
    print(f"`tuned` is above all others on {ahead.sum()} of {len(ahead)} cases.\n")


def report_speed(budget: Budget, runs: int) -> None:
    """Whole calls, from problem to measured front, taken in turns on the otherwise idle machine."""
    print("## Speed on 50 x 8\n")
    searches = {
        "paper": CONTENDERS["paper"],
        "NSGA-II with IMOGWO's compiled operators": CONTENDERS["NSGA-II"],
        "NSGA-II with pymoo's operators": partial(run_peer, stock_nsga2),
    }
    seconds: dict[str, list[float]] = {name: [] for name in searches}
    evaluations = {}
    for seed, (name, search) in product(range(1, runs + 1), searches.items()):
        began = perf_counter()
        evaluations[name] = search(case(50, 8), budget, seed).evaluations
        seconds[name].append(perf_counter() - began)
    medians = {name: median(times) for name, times in seconds.items()}
    print_table(
        ["Algorithm", "Evaluations", "Median seconds", "Times that of `paper`"],
        [
            [name, evaluations[name], f"{time:.3f}", f"{time / medians['paper']:.1f}"]
            for name, time in medians.items()
        ],
    )


def _print_means(title: str, results: Results, values: Floats) -> None:
    means = values.mean(axis=2)
    rows = [*zip(results.cases, means, strict=True), ("mean", means.mean(axis=0))]
    rows.append(("deviation between runs", values.std(axis=2).mean(axis=0)))
    print_table([title, *NAMES], [[name, *(f"{x:.3f}" for x in row)] for name, row in rows])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, help="run one part of the study")
    parser.add_argument("--runs", type=int, default=10, help="for each case, at equal effort")
    parser.add_argument("--timed-runs", type=int, default=3, help="for equal time and for speed")
    parser.add_argument("--time-limit", type=float, default=1.0, help="for equal time")
    parser.add_argument("--every", type=int, default=1, help="take every n-th case only")
    parser.add_argument("--processes", type=int, default=2)
    parser.add_argument("--plots", type=Path, default=Path("docs"), help="folder for the plots")
    options = parser.parse_args()
    parts, sizes = [options.only] if options.only else PARTS, PAPER_SIZES[:: options.every]
    effort = paper_effort(case(*sizes[0]))
    compile_all(case(*sizes[0]))
    # Forked workers inherit the compiled code.
    with ProcessPoolExecutor(options.processes, get_context("fork")) as pool:
        if "claims" in parts:
            report_claims(run_all(pool, sizes, options.runs, effort), effort.effort, options.plots)
        if "equal-time" in parts:
            budget = Budget(time_limit=options.time_limit)
            report_equal_time(run_all(pool, sizes, options.timed_runs, budget), options.time_limit)
    if "speed" in parts:
        report_speed(effort, options.timed_runs)


if __name__ == "__main__":
    main()
