"""What every peer searches through: the compiled decoder, an external archive and a budget."""

from time import perf_counter

import numba
import numpy as np

from shopwolf.solver.encoding.encoding import Encoding
from shopwolf.solver.goals import ranking
from shopwolf.solver.kernels.archive import OBJECTIVES, Archive, new_archive, offer
from shopwolf.solver.kernels.arrays import Floats
from shopwolf.solver.kernels.flow import flow_of
from shopwolf.solver.kernels.paper.decoder import Decoder, decode, new_decoder
from shopwolf.solver.kernels.paper.genes import Genome, Wolves, new_genome, new_wolves
from shopwolf.solver.kernels.paper.pack import ARCHIVE_SIZE
from shopwolf.solver.kernels.score import score
from shopwolf.solver.kernels.tables import Tables
from shopwolf.solver.model import Budget


class Evaluator:
    """Every plan is offered to the same kind of archive as IMOGWO's, so no peer loses one."""

    def __init__(self, encoding: Encoding, budget: Budget) -> None:
        self.tables = tables = encoding.tables
        flow = flow_of(tables, encoding.blank)
        self.genome = new_genome(flow)
        self.decoder = new_decoder(flow, encoding.blank)
        goal = ranking(encoding.problem.shop.solver.goal, replan=False)
        self.archive = new_archive(encoding.blank, goal, ARCHIVE_SIZE)
        self.evaluations = 0
        self.key_count = len(encoding.batches) + len(self.genome.batch)
        self.objectives = OBJECTIVES if tables.has_history else OBJECTIVES - 1
        self._budget, self._began = budget, perf_counter()

    @property
    def progress(self) -> float:
        """The share of the budget that is spent."""
        if self._budget.effort:
            return self.evaluations / self._budget.effort
        return (perf_counter() - self._began) / self._budget.time_limit

    def of_wolves(self, wolves: Wolves) -> Floats:
        """A row of objectives for each wolf; f3 only where there is a previous plan."""
        self.evaluations += len(wolves.sequence)
        scores = _evaluate(self.tables, self.genome, self.decoder, self.archive, wolves)
        return scores[:, : self.objectives]

    def of_keys(self, keys: Floats) -> Floats:
        """The same for random keys in [0, 1]: one orders each batch, one picks each machine."""
        wolves = new_wolves(self.genome, len(keys))
        batches = len(self.tables.last_of_batch)
        _fill_genes(self.genome, np.argsort(keys[:, :batches]), keys[:, batches:], wolves)
        return self.of_wolves(wolves)


@numba.njit
def _evaluate(
    tables: Tables, genome: Genome, decoder: Decoder, archive: Archive, wolves: Wolves
) -> Floats:
    scores = np.empty((len(wolves.sequence), OBJECTIVES))
    for wolf in range(len(scores)):
        decode(tables, genome, decoder, wolves, wolf)
        measured = score(tables, decoder.nodes)
        offer(archive, decoder.nodes, measured)
        for objective in range(OBJECTIVES):
            scores[wolf, objective] = measured[objective]
    return scores


@numba.njit
def _fill_genes(genome: Genome, orders: np.ndarray, machine_keys: Floats, wolves: Wolves) -> None:
    for wolf, order in enumerate(orders):
        position = 0
        for batch in order:
            for operation in range(
                genome.first_operation[batch], genome.first_operation[batch + 1]
            ):
                first, end = genome.first_option[operation], genome.first_option[operation + 1]
                code = int(machine_keys[wolf, operation] * (end - first))
                wolves.option[wolf, operation] = min(first + code, end - 1)
                wolves.sequence[wolf, position] = batch
                position += 1
