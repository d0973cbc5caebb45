"""A pack of the `paper` profile that tests can reach into."""

from functools import cache

import numba
import numpy as np

from shopwolf.solver.encoding.encoding import Encoding
from shopwolf.solver.goals import ranking
from shopwolf.solver.kernels.archive import new_archive
from shopwolf.solver.kernels.flow import flow_of
from shopwolf.solver.kernels.paper.assess import assess
from shopwolf.solver.kernels.paper.decoder import new_decoder
from shopwolf.solver.kernels.paper.genes import new_genome
from shopwolf.solver.kernels.paper.neighbours import new_vns
from shopwolf.solver.kernels.paper.pack import new_pack, scatter
from shopwolf.solver.kernels.paper.variation import new_splice
from shopwolf.solver.kernels.rng import new_rng
from tests.support.random_shops import random_problem


@cache
def from_python(routine):
    """A routine crashes when Python calls it directly."""
    return numba.njit(lambda *arguments: routine(*arguments))


def open_encodings(count, **options):
    """Random shops with every feature, of which some work is left to plan."""
    encodings = (
        Encoding(random_problem(seed, profile="paper", **options)) for seed in range(count)
    )
    return [encoding for encoding in encodings if encoding.batches]


class Den:
    """Random wolves for one encoding. Contender n is in row n."""

    def __init__(self, encoding, seed=1):
        self.encoding, self.tables, self.rng = encoding, encoding.tables, new_rng(seed)
        flow = flow_of(self.tables, encoding.blank)
        self.genome, self.vns = new_genome(flow), new_vns(len(flow.machine_free))
        self.decoder = new_decoder(flow, encoding.blank)
        self.archive = new_archive(encoding.blank, ranking("makespan", replan=False), 50)
        self.pack = new_pack(self.genome, len(self.archive.scores))
        self.wolves, self.splice = self.pack.wolves, new_splice(self.genome)
        scatter(self.genome, self.wolves, self.rng)

    def plan(self, wolf):
        parts = self.tables, self.genome, self.decoder, self.pack, self.archive, self.vns, self.rng
        assess(*parts, wolf, wolf + 1)
        return self.encoding.operations(self.decoder.nodes)

    def machines(self, wolf):
        return self.genome.machine[self.wolves.option[wolf]]

    def is_valid(self, wolf):
        """One gene for each operation, and for each a machine code of its own set."""
        options, firsts = self.wolves.option[wolf], self.genome.first_option
        is_complete = np.array_equal(np.sort(self.wolves.sequence[wolf]), self.genome.batch)
        return is_complete and ((firsts[:-1] <= options) & (options < firsts[1:])).all()
