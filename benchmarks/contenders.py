"""Every algorithm that is compared, behind one signature."""

from collections.abc import Callable
from functools import partial

from benchmarks.instances import with_solver
from benchmarks.peers import PEERS
from benchmarks.peers.evaluator import Evaluator
from shopwolf.solver import paper
from shopwolf.solver.front import front_of
from shopwolf.solver.kernels.archive import Archive
from shopwolf.solver.layout.layout import Layout
from shopwolf.solver.model import Budget, Problem, Solution
from shopwolf.solver.modes import complete
from shopwolf.solver.objectives import measure
from shopwolf.solver.pace import Pace
from shopwolf.solver.shift import held

Search = Callable[[Problem, Budget, int], Solution]

ABLATIONS = {
    "no opposition": paper.Parts(opposition=False),
    "no crossover and mutation": paper.Parts(variation=False),
    "no VNS": paper.Parts(vns=False),
}


def _imogwo(parts: paper.Parts, problem: Problem, budget: Budget, seed: int) -> Solution:
    layout = _layout(problem)
    return _solution(layout, *paper.search(layout, Pace(budget), seed, parts=parts))


def run_peer(
    peer: Callable[[Evaluator, int], None], problem: Problem, budget: Budget, seed: int
) -> Solution:
    layout = _layout(problem)
    evaluator = Evaluator(layout, budget)
    peer(evaluator, seed)
    return _solution(layout, evaluator.archive, evaluator.evaluations)


def _tuned(problem: Problem, budget: Budget, seed: int) -> Solution:
    """On one thread and with f2 as the paper defines it, like all the others."""
    problem = with_solver(problem, profile="tuned", threads=1, earliness_weight=1.0)
    return complete(problem, budget, seed)


def _layout(problem: Problem) -> Layout:
    return Layout(with_solver(problem, profile="paper"), held(problem))


def _solution(layout: Layout, archive: Archive, evaluations: int) -> Solution:
    plan = layout.operations(archive.champion)
    objectives = measure(layout.problem, plan)
    front = front_of(archive, objectives)
    return Solution(plan, objectives, front, evaluations=evaluations)


CONTENDERS: dict[str, Search] = {
    "paper": partial(_imogwo, paper.PUBLISHED),
    **{name: partial(_imogwo, parts) for name, parts in ABLATIONS.items()},
    **{name: partial(run_peer, peer) for name, peer in PEERS.items()},
    "tuned": _tuned,
}


def paper_effort(problem: Problem) -> Budget:
    """As many evaluations as the published algorithm makes in its 200 iterations."""
    return Budget(effort=paper.Hunt(Layout(problem), seed=0).length)


def compile_all(problem: Problem) -> None:
    """Run every contender briefly, so that no timing includes compiling."""
    for search in CONTENDERS.values():
        search(problem, Budget(effort=2000), 0)
