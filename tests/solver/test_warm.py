"""Kernels are compiled once, before the first search, and again only when their source changes."""

import subprocess
import sys
from pathlib import Path

from shopwolf.solver.kernels.compiling.compiler import cache_folder, source_key
from shopwolf.solver.modes import warm_up

SEARCHES = """
from numba.core import event, registry
from benchmarks.instances import bottleneck_shop, paper_case
from shopwolf.solver import modes
from shopwolf.solver.model import Budget
from tests.support.random_shops import random_problem

modes.warm_up(lambda: print("compiled"))
registry.CPUDispatcher.compile = lambda kernel, _: print("not warm:", kernel)
options = [{"plain": on, "profile": one} for on in (True, False) for one in ("tuned", "paper")]
disturbed = [random_problem(seed, **chosen) for seed in range(8) for chosen in options]
disturbed += [random_problem(seed, routes=True) for seed in range(8)]
for problem in [bottleneck_shop(12, 4), paper_case(10, 3), *disturbed]:
    modes.complete(problem, Budget(effort=3_000), 1)
    modes.partial(problem, [order.id for order in problem.orders[:1]], 1)
"""


def test_a_second_process_compiles_nothing_and_no_search_needs_more_than_the_warm_up():
    warm_up(lambda: None)
    root = Path(__file__).parents[2]
    done = subprocess.run(
        [sys.executable, "-c", SEARCHES], cwd=root, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


def test_the_cache_key_follows_imported_kernels_and_no_others(tmp_path):
    def key_with(**sources):
        (kernels := tmp_path / "".join(sources) / "kernels").mkdir(parents=True)
        imports = "from shopwolf.solver.kernels.{} import a"
        usual = {"top": imports.format("middle"), "middle": imports.format("low"), "low": "a = 1"}
        for name, source in (usual | sources).items():
            (kernels / f"{name}.py").write_text(source)
        return source_key(kernels / "top.py", kernels.parent)

    assert key_with(other="c = 2") == key_with() != key_with(low="a = 2")


def test_a_cache_folder_that_cannot_be_made_means_no_cache(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("SHOPWOLF_CACHE_DIR", str(tmp_path / "file" / "cache"))
    assert cache_folder() is None
