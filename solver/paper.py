"""Profile `paper`: the published IMOGWO, run for its 200 iterations or until the budget ends."""

from collections.abc import Iterator
from functools import partial
from math import inf
from time import perf_counter
from typing import NamedTuple

from shopwolf.solver.budget import Pace
from shopwolf.solver.encoding.encoding import Encoding
from shopwolf.solver.goals import ranking
from shopwolf.solver.kernels.archive import Archive, new_archive
from shopwolf.solver.kernels.calendars import NEVER
from shopwolf.solver.kernels.flow import flow_of, is_flow
from shopwolf.solver.kernels.paper.assess import TURNS, assess
from shopwolf.solver.kernels.paper.decoder import new_decoder
from shopwolf.solver.kernels.paper.genes import new_genome
from shopwolf.solver.kernels.paper.neighbours import new_vns
from shopwolf.solver.kernels.paper.pack import (
    ALPHA,
    ARCHIVE_SIZE,
    FIRST_CHILD,
    ITERATIONS,
    breed,
    new_pack,
    rank,
    scatter,
)
from shopwolf.solver.kernels.paper.selection import new_ranking
from shopwolf.solver.kernels.paper.variation import new_splice
from shopwolf.solver.kernels.rng import new_rng

_PROGRESS_REPORTS = 10


class Parts(NamedTuple):
    """The paper's three improvements. Its ablations switch off one each."""

    opposition: bool = True
    variation: bool = True
    vns: bool = True


PUBLISHED = Parts()


def covers(encoding: Encoding) -> bool:
    """Whether the paper's decoder can plan it: a flow shop with no scarce resource or timed pin."""
    tables = encoding.tables
    pinned = (tables.tasks["deadline"][: tables.operations] != NEVER).any()
    return is_flow(tables) and not (len(tables.needs) or pinned)


class Hunt:
    """One search, which can stop after any evaluation and is the same wherever it stops."""

    def __init__(self, encoding: Encoding, seed: int, parts: Parts = PUBLISHED) -> None:
        tables, goal = encoding.tables, encoding.problem.shop.solver.goal
        flow = flow_of(tables, encoding.blank)
        self._genome, self._rng, self._parts = new_genome(flow), new_rng(seed), parts
        decoder = new_decoder(flow, encoding.blank)
        self.archive = new_archive(encoding.blank, ranking(goal, replan=False), ARCHIVE_SIZE)
        self.pack = new_pack(self._genome, len(self.archive.scores))
        self._assess = partial(
            assess,
            tables,
            self._genome,
            decoder,
            self.pack,
            self.archive,
            new_vns(len(flow.machine_free)),
            self._rng,
        )
        self._start = range(ALPHA if parts.opposition else FIRST_CHILD)
        self._iteration = range(FIRST_CHILD, TURNS if parts.vns else ALPHA)
        self._rounds, self._pending = self._prepare_rounds(), range(0)
        self.length = len(self._start) + ITERATIONS * len(self._iteration)
        self.evaluations = 0

    def _prepare_rounds(self) -> Iterator[range]:
        """Make each generation in turn, and yield the turns that evaluate it."""
        genome, pack, rng = self._genome, self.pack, self._rng
        splice, scratch = new_splice(genome), new_ranking(len(pack.scores))
        scatter(genome, pack.wolves, rng)
        yield self._start
        for iteration in range(ITERATIONS):
            rank(pack, self.archive.scores, scratch, rng)
            breed(genome, pack, splice, iteration, self._parts.variation, rng)
            yield self._iteration

    def advance(self, evaluations: int) -> None:
        end = min(self.length, self.evaluations + evaluations)
        while self.evaluations < end:
            pending = self._pending or next(self._rounds)
            turns = pending[: end - self.evaluations]
            self._assess(turns.start, turns.stop)
            self._pending = pending[len(turns) :]
            self.evaluations += len(turns)


def search(
    encoding: Encoding, pace: Pace, seed: int, *, parts: Parts = PUBLISHED
) -> tuple[Archive, int]:
    """The archive and the number of plans evaluated, which is at least one."""
    hunt = Hunt(encoding, seed, parts)
    hunt.advance(1)
    began = perf_counter()
    limit = hunt.length if pace.time_limit is not None else min(hunt.length, pace.effort)
    while (done := hunt.evaluations) < hunt.length:
        by_effort = min(limit - done, limit // _PROGRESS_REPORTS + 1)
        amount = pace.grant(by_effort, partial(_affordable, done, perf_counter() - began))
        if amount <= 0:
            break
        hunt.advance(amount)
        pace.report(
            min(1.0, max(hunt.evaluations / limit, pace.elapsed / (pace.time_limit or inf)))
        )
    return hunt.archive, hunt.evaluations


def _affordable(done: int, spent: float, seconds_left: float) -> float:
    """Evaluations for half the time left, so that a slowing machine cannot overrun by much.

    A rate measured on few evaluations is trusted for only a few times as many.
    """
    if seconds_left <= spent / 50:
        return 0
    return min(done * seconds_left / max(spent, 1e-9) / 2, 4 * done)
