"""The algorithms that the paper compares IMOGWO with, all on the `paper` profile's decoder."""

from collections.abc import Callable

from benchmarks.peers.evaluator import Evaluator
from benchmarks.peers.genetic import nsga2
from benchmarks.peers.swarms import mogwo, mopso

PEERS: dict[str, Callable[[Evaluator, int], None]] = {
    "MOGWO": mogwo,
    "MOPSO": mopso,
    "NSGA-II": nsga2,
}
