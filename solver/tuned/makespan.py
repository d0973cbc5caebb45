"""The makespan alone of a plain problem, with the fastest searches that its shape allows.

Temperatures are shares of a typical operation's duration, in the first round and in the last.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from shopwolf.solver.kernels.arrays import Ints, Records
from shopwolf.solver.kernels.flow import Flow, Timetable, flow_of, is_flow, timetable_of
from shopwolf.solver.kernels.makespan.batch_order import (
    anneal_order,
    follow_sequences,
    new_batch_order,
)
from shopwolf.solver.kernels.makespan.lanes import anneal_lanes, new_lanes
from shopwolf.solver.kernels.makespan.lines import lines_of
from shopwolf.solver.kernels.makespan.soft_makespan import Scratch, anneal_paths, new_paths
from shopwolf.solver.kernels.makespan.tabu import new_tabu, search_tabu
from shopwolf.solver.kernels.timing import build
from shopwolf.solver.tuned.leader import Leader
from shopwolf.solver.tuned.rounds import Task
from shopwolf.solver.tuned.survey import Survey

_ORDERS = 0.3, 0.02
_LANES = 0.08, 0.014
_SOFTNESS = 0.06, 0.045
_SOFT_HEAT = 0.06, 0.02  # as shares of the softness

_COARSE_SHARE = 0.4
_TABU_SHARE, _TABU_IN_FLOWS = 0.5, 120  # on larger flows it loses to the soft makespan
_TABU_OPERATIONS = 3_000  # a step times the whole plan
_FEW_BATCHES = 15  # with more, one long search beats several short ones
_MOVES_PER_BATCH = 4
# A float holds exp(-700) to exp(700), and the longest path has to fit between them.
_EXPONENTS = 1100


def plain_flow(survey: Survey) -> Flow | None:
    """The problem as a flow, if it is one in which all work has the same lag before a stage."""
    if not (survey.is_plain and is_flow(survey.tables)):
        return None
    flow, later = (
        flow_of(survey.tables, survey.encoding.blank),
        np.delete(survey.tasks, survey.firsts),
    )
    return flow if (later["wall_lag"] == flow.transport[later["stage"]]).all() else None


def can_shorten(survey: Survey) -> bool:
    return survey.is_plain and (survey.operations <= _TABU_OPERATIONS or bool(plain_flow(survey)))


def lap_length(survey: Survey) -> int:
    """After so many rounds a fresh start pays better than a longer search."""
    return max(5, survey.operations**2 // 800)


def _palmer_order(flow: Flow) -> Ints:
    """Batches whose work lies late in the route go first."""
    times = np.where(flow.duration > 0, flow.duration, flow.duration.max())
    quickest = np.minimum.reduceat(times, flow.first_machine[:-1].astype(int), axis=1)
    slope = (quickest * flow.is_open.T) @ np.linspace(-1, 1, quickest.shape[1])
    return np.argsort(-slope, kind="stable")


class MakespanSearch:
    """A `mirrored` one plans from the last stage back where it can, which reaches other plans."""

    def __init__(self, leader: Leader, start: Records, mirrored: bool) -> None:
        self._leader, self._survey, self._mirrored = leader, leader.survey, mirrored
        self._start = self._latest = start.copy()
        self._flow = plain_flow(self._survey)
        self._warmth = min(3.0, max(1.0, 300 / self._survey.operations))

    def tasks(self, rounds: int) -> Iterator[Task]:
        survey = self._survey
        if self._flow is None:
            yield from self._by_tabu(rounds)
            return
        laps = max(1, rounds // lap_length(survey)) if len(survey.firsts) <= _FEW_BATCHES else 1
        for lap in range(laps):
            own = (rounds + lap) // laps
            tabu = int(own * _TABU_SHARE) if survey.operations <= _TABU_IN_FLOWS else 0
            yield from self._as_flow(self._flow, own - tabu)
            yield from self._by_tabu(tabu)

    def _cooling(self, temperatures: tuple[float, float], rounds: int) -> list[float]:
        return list(self._survey.typical_duration * np.geomspace(*temperatures, rounds))

    def _task(self, kind: str, flow: Flow, search: Callable[[int], Timetable]) -> Task:
        """A search with its result offered to the archive."""

        def run(evaluations: int) -> None:
            timetable, (stages, batches) = search(evaluations), np.nonzero(flow.is_open)
            ops, nodes = flow.operation[stages, batches], self._survey.encoding.blank.copy()
            nodes["option"][ops] = flow.option[batches, timetable.machine[stages, batches]]
            build(self._survey.tables, nodes, ops[np.argsort(timetable.start[stages, batches])])
            self._leader.submit(nodes)
            self._latest = nodes

        return Task(kind, run)

    def _as_flow(self, flow: Flow, rounds: int) -> Iterator[Task]:
        """The order of batches first, then single operations."""
        coarse, rng = int(rounds * _COARSE_SHARE), self._leader.rng
        order = np.argsort(self._start["start"][self._survey.firsts], kind="stable")
        by_order = new_batch_order(flow, timetable_of(flow, self._start), order.astype(np.uint32))
        firsts = flow.first_machine[:-1].astype(int)
        least = np.minimum.reduceat(flow.duration, firsts, axis=1)
        alike = (least == np.maximum.reduceat(flow.duration, firsts, axis=1)).all(axis=0)
        is_idle = not flow.machine_free.any() and np.ptp(flow.sets_out) == 0

        if is_idle and flow.is_open.all() and alike.all():
            step = -1 if self._mirrored else 1
            lanes, unit = new_lanes(least.T[::step], np.diff(flow.first_machine)[::step])
            lanes.orders[:] = order[::step]

            def in_lanes(temperature: float, steps: int) -> Timetable:
                anneal_lanes(lanes, temperature / unit, steps, rng)
                queues = lanes.queues[:, :, 0] & lanes.constants[0, 0]
                sequences = queues[:0:-1, ::-1] if self._mirrored else queues[:-1]
                follow_sequences(flow, by_order, sequences.astype(np.uint32, "C"))
                return by_order.timetable

            for temperature in self._cooling(_LANES, coarse):
                yield self._task("lanes", flow, partial(in_lanes, temperature * self._warmth))
        else:
            if is_idle:
                by_order.orders[:] = _palmer_order(flow)

            def in_order(temperature: float, steps: int) -> Timetable:
                anneal_order(flow, by_order, temperature, steps, rng)
                return by_order.timetable

            for temperature in self._cooling(_ORDERS, coarse):
                yield self._task("orders", flow, partial(in_order, temperature))
        yield from self._softly(flow, by_order.timetable, alike, rounds - coarse)

    def _softly(
        self, flow: Flow, start: Timetable, alike: np.ndarray, rounds: int
    ) -> Iterator[Task]:
        lines, batches = lines_of(flow, start), len(flow.duration)
        makespan = int(lines.least[0])
        scratch = Scratch(np.ascontiguousarray(alike), np.zeros((2, batches), np.uint32), lines)

        def run(softness: float, heat: float, evaluations: int) -> Timetable:
            """A move for every third operation takes as long as evaluating one plan."""
            paths = new_paths(flow, lines, makespan, max(softness, makespan / _EXPONENTS))
            sweeps, moves = -(-evaluations // (3 * _MOVES_PER_BATCH)), _MOVES_PER_BATCH * batches
            anneal_paths(flow, paths, scratch, heat, sweeps, moves, self._leader.rng)
            return lines.best

        heats = np.geomspace(*_SOFT_HEAT, rounds) * self._warmth**1.5
        for softness, heat in zip(self._cooling(_SOFTNESS, rounds), heats, strict=True):
            yield self._task("paths", flow, partial(run, softness * self._warmth, heat))

    def _by_tabu(self, rounds: int) -> Iterator[Task]:
        leader = self._leader
        tabu = new_tabu(leader.tables, self._latest)

        def run(evaluations: int) -> None:
            """A step takes as long as evaluating two plans."""
            search_tabu(leader.tables, tabu, -(-evaluations // 2), leader.rng)
            leader.submit(tabu.best)

        yield from [Task("tabu", run)] * rounds
