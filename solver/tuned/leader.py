"""A leader of the pack: one thread's archive, wolf and plan."""

import numpy as np

from shopwolf.solver.kernels.archive import new_archive, submit
from shopwolf.solver.kernels.arrays import Floats, Records
from shopwolf.solver.kernels.dispatch import gene_count
from shopwolf.solver.kernels.local_search.annealing import Stretch, anneal, put_in_order
from shopwolf.solver.kernels.local_search.slack import hold_in_place
from shopwolf.solver.kernels.local_search.trial import new_workspace
from shopwolf.solver.kernels.plan import new_plan
from shopwolf.solver.kernels.rng import Rng
from shopwolf.solver.kernels.score import Score
from shopwolf.solver.kernels.timing import relink
from shopwolf.solver.kernels.wolves import BEST, new_wolves, search_wolves
from shopwolf.solver.tuned.aims import Heat
from shopwolf.solver.tuned.survey import Survey

ARCHIVE_SIZE = 50
MOVES_AN_EVALUATION = 4
_DECODED_AN_EVALUATION = 16  # operations
_WINDOW, _MOVES_AN_OPERATION = 400, 20  # before the window goes elsewhere


class Leader:
    """It shares nothing that changes with other leaders, so each can have a thread."""

    def __init__(self, survey: Survey, goal: Floats, rng: Rng) -> None:
        self.survey, self.tables, self.rng = survey, survey.tables, rng
        tables, blank = survey.tables, survey.encoding.blank
        self.archive = new_archive(blank, goal, ARCHIVE_SIZE)
        self._space = new_workspace(tables, new_plan(tables, blank))
        self._hot = np.zeros(256, np.uint32)
        self._dispatcher, self._decoded = survey.dispatcher(), blank.copy()
        genes = gene_count(tables)
        self._wolves = new_wolves(tables, genes, 8 * survey.typical_duration)
        self.decoding_cost = 1 + survey.operations // _DECODED_AN_EVALUATION

    @property
    def nodes(self) -> Records:
        """Of the plan that it anneals."""
        return self._space.plan.nodes

    @property
    def end(self) -> int:
        return int(self.nodes["end"][: self.tables.operations].max())

    @property
    def best_wolf(self) -> tuple[float, Floats]:
        """The best since `take_wolf`, after its cost."""
        return float(self._wolves.costs[BEST]), self._wolves.genes[BEST].copy()

    def take_wolf(self, wolf: Floats, cost: float = np.inf) -> None:
        self._wolves.genes[:], self._wolves.costs[:] = wolf, cost

    def search_wolves(self, weights: Floats, temperature: float, steps: int) -> None:
        parts = self.tables, self._decoded, self._dispatcher, self._wolves, self.archive
        search_wolves(*parts, weights, temperature, steps, self.rng)

    def decode(self, wolf: Floats, weights: Floats) -> tuple[float, Records]:
        """A wolf's cost and its plan, which holds until the next search over wolves."""
        self.take_wolf(wolf)
        self.search_wolves(weights, 0.0, 1)
        return self.best_wolf[0], self._decoded

    def take_plan(self, nodes: Records) -> None:
        self.nodes[:] = nodes
        relink(self.tables, self._space.plan)
        put_in_order(self.tables, self._space)

    def settle(self, heat: Heat) -> Score:
        """Hold its plan as near to the previous one as it can, and offer it to the archive."""
        if self.survey.replan:
            hold_in_place(self.tables, self._space.plan, self._space.slack, heat.aim)
            put_in_order(self.tables, self._space)
        return self.submit(self.nodes)

    def submit(self, nodes: Records) -> Score:
        return submit(self.tables, self.archive, nodes)

    def anneal(self, heat: Heat, positions: range, evaluations: int) -> None:
        """Search on from the plan taken last, among the operations at these positions."""
        typical = self.survey.typical_duration
        whole = self.survey.is_small
        window = len(positions) if whole else _WINDOW
        moves = MOVES_AN_EVALUATION * evaluations
        each = moves if whole else _MOVES_AN_OPERATION * window
        stretch = Stretch(
            positions.start, positions.stop, window, each, typical, typical * heat.temperature
        )
        anneal(
            self.tables, self._space, self.archive, heat.aim, stretch, moves, self._hot, self.rng
        )
