"""The search of the complete mode: what the two leaders do in each round.

Its parts are generators, so each task is made only after the rounds before it have been merged.
"""

from collections.abc import Callable, Iterator
from contextlib import closing
from functools import cached_property

import numpy as np

from shopwolf.solver.bound import makespan_bound
from shopwolf.solver.budget import Pace
from shopwolf.solver.encoding.encoding import Encoding
from shopwolf.solver.goals import ranking
from shopwolf.solver.kernels.archive import Archive, best_score, merge
from shopwolf.solver.kernels.arrays import Records
from shopwolf.solver.kernels.plan import SPACING
from shopwolf.solver.kernels.rng import new_rng
from shopwolf.solver.kernels.score import Score
from shopwolf.solver.kernels.tables import NEW
from shopwolf.solver.tuned.aims import Aims, Heat
from shopwolf.solver.tuned.insertion import filled, first_unplaced, pushed
from shopwolf.solver.tuned.leader import Leader
from shopwolf.solver.tuned.makespan import MakespanSearch, can_shorten, lap_length
from shopwolf.solver.tuned.pack import Pack
from shopwolf.solver.tuned.rounds import Rounds, Task
from shopwolf.solver.tuned.survey import Survey

Pairs = Iterator[tuple[Task, Task]]
Schedule = Callable[[Score, int, float], Heat]

_HUNTING = 0.3  # the share of a first plan's rounds that goes to the pack
_MOST_LAPS = 6
_LAST_LAP = 0.3  # the share of them in which the best plan of all laps is searched again
_MUCH_NEW = 0.25  # of the batches: more than can be mended in one by one
_RUSHES, _RUSHED_OPERATIONS = 12, 20_000  # the most trials, and operations timed in all of them
_RUSHING = (2.0, 1.0), (100.0, 0.1), (1.3, 0.3)  # lead and push, as `push_in` takes them
_BOUNDED_OPERATIONS = 3_000  # beyond, the bound costs more time than stopping at it saves


def search(encoding: Encoding, pace: Pace, seed: int) -> tuple[Archive, int]:
    """The archive, and how many evaluations it took."""
    hunt = Search(Survey(encoding), seed)
    threads = encoding.problem.shop.solver.threads
    with closing(Rounds(pace, encoding.tables.operations, threads)) as rounds:
        for tasks in hunt.tasks(rounds.count):
            if hunt.nothing_to_gain() or not rounds.run(tasks):
                break
            hunt.gather()
    hunt.gather()
    return hunt.alpha.archive, hunt.pack.evaluations + rounds.evaluations


class Search:
    """Alpha's archive is the search's: after each round it takes in beta's."""

    def __init__(self, survey: Survey, seed: int) -> None:
        self._survey, self._goal = survey, survey.encoding.problem.shop.solver.goal
        ranks = ranking(self._goal, survey.replan)
        self.alpha, self.beta = (Leader(survey, ranks, new_rng(seed, stream)) for stream in (0, 1))
        self._aims, self._draw = Aims(survey, self._goal), np.random.default_rng(seed)
        self._whole = range(survey.operations)
        self._calm, self._is_much_new = None, True
        if survey.tables.has_history:
            base = survey.encoding.current_plan()
            new = first_unplaced(survey, base)
            self._is_much_new = len(new) > _MUCH_NEW * len(survey.firsts)
            if (calm := filled(survey, base, new)) is not None:
                self._calm, self._calm_score = calm, self.alpha.submit(calm)
        self.pack = Pack((self.alpha, self.beta), self._aims.for_wolves(), seed)

    @property
    def _best(self) -> Score:
        return best_score(self.alpha.archive)

    def gather(self) -> None:
        merge(self.alpha.archive, self.beta.archive)

    @cached_property
    def _least_makespan(self) -> int:
        problem = self._survey.encoding.problem
        if self._survey.operations > _BOUNDED_OPERATIONS:
            return 0
        return makespan_bound(problem) + problem.cycle_start - problem.now

    def nothing_to_gain(self) -> bool:
        best, survey = self._best, self._survey
        return (
            best.risk <= survey.least_tardiness
            and not (best.movement or best.breach or best.precedence)
            and (survey.replan or not best.preparation)
            and best.makespan <= self._least_makespan
        )

    def tasks(self, rounds: int) -> Pairs:
        survey = self._survey
        only_makespan = not (survey.dated or survey.replan or survey.has_precedence)
        if (self._goal == "makespan" or only_makespan) and can_shorten(survey):
            return self._shorten(rounds)
        if self._calm is not None and survey.replan:
            return self._replan(self._calm, rounds)
        return self._first_plan(rounds)

    def _shorten(self, rounds: int) -> Pairs:
        """The makespan alone, until it meets the bound; then the rest of the goal."""
        start, own = (
            self._dispatched(),
            rounds - rounds // 10 * (self._survey.dated or self._survey.replan),
        )
        alpha, beta = (MakespanSearch(one, start, one is self.beta) for one in self._leaders)
        for tasks in zip(alpha.tasks(own), beta.tasks(own), strict=True):
            if self._best.makespan <= self._least_makespan:
                break
            yield tasks
            rounds -= 1
        yield from self._anneal(self.alpha.archive.champion, self._aims.afresh, rounds)

    def _first_plan(self, rounds: int) -> Pairs:
        survey = self._survey
        spare = rounds // 8 if survey.dated and survey.is_small else 0
        rounds -= spare
        if survey.is_tiny and (laps := min(_MOST_LAPS, rounds // lap_length(survey))):
            yield from self._in_laps(rounds, laps)
        else:
            hunting = max(1, round(rounds * _HUNTING))
            yield from self.pack.hunt(hunting)
            yield from self._anneal(self._dispatched(), self._aims.afresh, rounds - hunting)
        yield from self._fill_front(spare)

    def _in_laps(self, rounds: int, laps: int) -> Pairs:
        """A tiny problem is soon stuck, so each leader starts anew from other wolves."""
        last = int(rounds * _LAST_LAP)
        for lap in range(laps):
            own = (rounds - last + lap) // laps
            hunting = max(1, round(own * _HUNTING))
            yield from self.pack.roam(hunting)
            weights = self._aims.for_wolves()
            for leader in self._leaders:
                leader.take_plan(leader.decode(leader.best_wolf[1], weights)[1])
            yield from self._cool(self._aims.afresh, own - hunting)
        yield from self._anneal(self.alpha.archive.champion, self._aims.polishing, last)

    def _replan(self, calm: Records, rounds: int) -> Pairs:
        """Mend the calm plan briefly. If that leaves lateness, try afresh; if not, mend slowly."""
        calm = self._rushed(calm)
        aims, spare = self._aims, rounds // 16 * self._survey.is_small
        rounds -= spare
        if self._survey.tables.is_uncertain and self._goal == "on-time":
            yield from self.pack.hunt(rounds // 8)
            self.gather()
            yield from self._anneal(self.alpha.archive.champion, aims.afresh, rounds - rounds // 8)
        elif not (aims.is_late(self._calm_score) or self._is_much_new or self._goal == "makespan"):
            yield from self._anneal(calm, aims.mending, rounds)
        else:
            yield from self._anneal(calm, aims.mending, rounds // 8)
            rounds -= rounds // 8
            if aims.is_late(self._best) or self._is_much_new or self._goal == "makespan":
                mended, hunting, afresh = self._best, max(1, rounds // 4), rounds // 2
                start = self.alpha.archive.champion.copy()
                yield from self.pack.hunt(hunting)
                if self._best != mended or self._is_much_new:
                    start = self._dispatched()
                yield from self._anneal(start, aims.afresh, afresh)
                rounds -= hunting + afresh
            else:
                slowly = rounds * 3 // 5
                yield from self._anneal(calm, aims.mending, slowly)
                rounds -= slowly
            yield from self._anneal(self.alpha.archive.champion, aims.calming, rounds)
        yield from self._fill_front(spare)

    def _rushed(self, calm: Records) -> Records:
        """The plan with its latest orders pushed in earlier, as far as that suits the goal.

        No move of the local search reaches so far. The first trials take all new orders at once.
        """
        survey, beta = self._survey, self.beta
        heat = self._aims.mending(self._calm_score, 0, 1.0)
        beta.take_plan(calm)
        beta.settle(heat)
        tries = np.zeros(len(survey.tables.orders))
        is_new = (
            np.bincount(survey.tasks["order"], survey.tasks["old_start"] == NEW, len(tries)) > 0
        )
        for trial in range(min(_RUSHES, _RUSHED_OPERATIONS // survey.operations + 2)):
            late = survey.tardiness(beta.archive.champion)
            if not late.any():
                break
            orders = np.flatnonzero(is_new & (late > 0))
            if trial > 1 or not 0 < len(orders) <= _RUSHES:
                orders = np.argmax(late / 2**tries, keepdims=True)
                tries[orders] += 1
            manner = _RUSHING[trial % len(_RUSHING)]
            if (nodes := pushed(survey, beta.archive.champion, orders, *manner)) is not None:
                beta.take_plan(nodes)
                beta.settle(heat)
        return beta.archive.champion.copy()

    @property
    def _leaders(self) -> tuple[Leader, Leader]:
        return self.alpha, self.beta

    def _dispatched(self) -> Records:
        return self.alpha.decode(self.pack.wolves[0][1], self._aims.for_wolves())[1]

    def _anneal(self, start: Records, schedule: Schedule, rounds: int) -> Pairs:
        for leader in self._leaders:
            leader.take_plan(start)
        return self._cool(schedule, rounds)

    def _cool(self, schedule: Schedule, rounds: int) -> Pairs:
        """Both search a small plan, each on its own. Of a large one, each takes a part."""
        alpha, beta, count = self.alpha, self.beta, self._survey.operations
        for done in range(rounds):
            heat = schedule(self._best, alpha.end, done / max(1, rounds - 1))
            if self._survey.is_small:
                yield self._task(alpha, heat, self._whole), self._task(beta, heat, self._whole)
                continue
            alpha.settle(heat)
            beta.take_plan(alpha.nodes)
            cut = int(count * self._draw.uniform(0.3, 0.7))
            parts = range(cut), range(cut, count)
            yield self._task(alpha, heat, parts[0]), self._task(beta, heat, parts[1])
            later = beta.nodes["rank"] >= SPACING * cut
            alpha.take_plan(np.where(later, beta.nodes, alpha.nodes))
            alpha.submit(alpha.nodes)

    def _task(self, leader: Leader, heat: Heat, positions: range) -> Task:
        def run(evaluations: int) -> None:
            if positions == self._whole:
                leader.settle(heat)
            leader.anneal(heat, positions, evaluations)
            leader.submit(leader.nodes)

        return Task("operations", run)

    def _fill_front(self, rounds: int) -> Pairs:
        """In each round, each leader goes on with other blends of the objectives."""
        for leader in self._leaders if rounds else ():
            leader.take_plan(self.alpha.archive.champion)
        for _ in range(rounds):
            first, second = (
                self._task(one, self._aims.for_front(self._best, one.end, self._draw), self._whole)
                for one in self._leaders
            )
            yield first, second
