"""Every algorithm that is compared, behind one signature."""

from collections.abc import Callable
from functools import partial

from benchmarks.instances import with_solver
from benchmarks.peers import PEERS
from benchmarks.peers.evaluator import Evaluator
from shopwolf.solver import paper
from shopwolf.solver.budget import Pace
from shopwolf.solver.encoding.encoding import Encoding
from shopwolf.solver.front import front_of
from shopwolf.solver.kernels.archive import Archive
from shopwolf.solver.model import Budget, Problem, Solution
from shopwolf.solver.modes import complete
from shopwolf.solver.objectives import measure
from shopwolf.solver.retiming import held

Search = Callable[[Problem, Budget, int], Solution]

ABLATIONS = {
    "no opposition": paper.Parts(opposition=False),
    "no crossover and mutation": paper.Parts(variation=False),
    "no VNS": paper.Parts(vns=False),
}


def _imogwo(parts: paper.Parts, problem: Problem, budget: Budget, seed: int) -> Solution:
    encoding = _encoding(problem)
    return _solution(encoding, *paper.search(encoding, Pace(budget), seed, parts=parts))


def run_peer(
    peer: Callable[[Evaluator, int], None], problem: Problem, budget: Budget, seed: int
) -> Solution:
    encoding = _encoding(problem)
    evaluator = Evaluator(encoding, budget)
    peer(evaluator, seed)
    return _solution(encoding, evaluator.archive, evaluator.evaluations)


def _tuned(problem: Problem, budget: Budget, seed: int) -> Solution:
    """On one thread and with f2 as the paper defines it, like all the others."""
    problem = with_solver(problem, profile="tuned", threads=1, earliness_weight=1.0)
    return complete(problem, budget, seed)


def _encoding(problem: Problem) -> Encoding:
    return Encoding(with_solver(problem, profile="paper"), held(problem))


def _solution(encoding: Encoding, archive: Archive, evaluations: int) -> Solution:
    plan = encoding.operations(archive.champion)
    objectives = measure(encoding.problem, plan)
    front = front_of(archive, objectives, objectives)
    return Solution(plan, objectives, front, evaluations=evaluations)


CONTENDERS: dict[str, Search] = {
    "paper": partial(_imogwo, paper.PUBLISHED),
    **{name: partial(_imogwo, parts) for name, parts in ABLATIONS.items()},
    **{name: partial(run_peer, peer) for name, peer in PEERS.items()},
    "tuned": _tuned,
}


def paper_effort(problem: Problem) -> Budget:
    """As many evaluations as the published algorithm makes in its 200 iterations."""
    return Budget(effort=paper.Hunt(Encoding(problem), seed=0).length)


def compile_all(problem: Problem) -> None:
    """Run every contender briefly, so that no timing includes compiling."""
    for search in CONTENDERS.values():
        search(problem, Budget(effort=2000), 0)
