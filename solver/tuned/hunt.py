"""The pack and its leaders. Alpha and beta chase the goal; delta and the pack fill the front."""

from collections.abc import Iterator
from functools import partial
from itertools import chain, count

import numpy as np

from shopwolf.config.settings import Goal
from shopwolf.solver.goals import ranking
from shopwolf.solver.kernels.archive import merge
from shopwolf.solver.kernels.follow import Pack, follow
from shopwolf.solver.kernels.rng import new_rng
from shopwolf.solver.kernels.tables import Floats
from shopwolf.solver.tuned import aims, courses
from shopwolf.solver.tuned.courses import Course
from shopwolf.solver.tuned.leader import Leader
from shopwolf.solver.tuned.rounds import Task
from shopwolf.solver.tuned.seeds import calm_plan, pushed_plans, rule_wolves, wolf
from shopwolf.solver.tuned.survey import Survey

_SCOUTING = 0.06, 0.01  # temperatures, as in `courses`
_FEW_BATCHES = 15  # with more, one long search for the makespan beats several short ones
_MUCH_NEW = 0.25  # of the batches: more than can be mended in one by one


class Hunt:
    """Alpha's archive is the search's: after each round it takes in those of the others."""

    def __init__(self, survey: Survey, goal: Goal, seed: int) -> None:
        self.survey, self.goal = survey, goal
        self.alpha, self.beta, self.delta = (
            Leader(survey, ranking(goal), new_rng(seed, stream)) for stream in range(3)
        )
        self.evaluations = 0
        self._progress = 0.0
        self._draw = np.random.default_rng(seed)
        self._calm = calm_plan(survey)
        if self._calm is not None:
            for timetable in (self._calm, *pushed_plans(survey, self._calm)):
                self.alpha.take_plan(timetable)
                self.alpha.refine(aims.MAKESPAN, 0.0, 1)
        wolves = rule_wolves(survey)
        spread = np.array([aims.for_front(survey, self._draw) for _ in wolves])
        self._pack = Pack(wolves, spread, np.full(len(wolves), np.inf))
        self._follow()
        self._rules_compete = self._do_rules_compete()
        self.gather()
        self._choose_first_wolf()

    def _do_rules_compete(self) -> bool:
        """Whether a new order of all batches may do better than mending the previous plan."""
        mended, ruled = self.alpha.best_score.tardiness, self.delta.best_score.tardiness
        is_behind = mended > self.survey.least_tardiness and ruled < mended
        return bool(is_behind or self.survey.unplaced.mean() > _MUCH_NEW)

    def _choose_first_wolf(self) -> None:
        aim, costs = self._aim(), []
        for candidate in self._pack.wolves:
            self.beta.take_wolf(candidate)
            costs.append(self.beta.reorder(aim, 0.0, 1))
        for leader in (self.alpha, self.beta, self.delta):
            leader.take_wolf(self._pack.wolves[np.argmin(costs)])

    def _aim(self) -> Floats:
        return aims.for_goal(self.goal, self.survey, self.alpha.best_score, self._progress)

    def _follow(self) -> None:
        """The pack's step, with |A| at most 2 at the start and 0 at the end."""
        leaders = np.array([leader.best_wolf for leader in (self.alpha, self.beta, self.delta)])
        delta, reach = self.delta, 2 * (1 - self._progress)
        follow(delta.tables, delta.dispatcher, delta.archive, self._pack, leaders, reach, delta.rng)
        self.evaluations += len(self._pack.wolves)

    def _scout(self) -> Course:
        """Each round, delta takes another blend of the objectives, from the best plan for it."""
        survey, delta = self.survey, self.delta
        for turn in count():
            self._follow()
            aim = aims.for_front(survey, self._draw)
            plan = self.alpha.plan_for(aim)
            high, low = _SCOUTING
            temperature = survey.typical_duration * high * (low / high) ** self._progress
            if self._progress < 0.5 and not survey.tables.replan:
                delta.take_wolf(wolf(survey.order_in(plan), by_rank=turn % 2 == 0))
                yield Task("orders", partial(delta.reorder, aim, temperature))
            else:
                delta.take_plan(plan)
                yield Task("operations", partial(delta.refine, aim, temperature))

    def _explore(self, rounds: int) -> Course:
        """Delta on a first plan: the end of the front that the goal neglects, then the middle."""
        survey, delta = self.survey, self.delta
        shortening = rounds // 2 if self.goal != "makespan" and survey.tables.plain else 0
        shortening = min(shortening, 2 * courses.lap_length(delta))
        yield from courses.in_laps(delta, partial(courses.for_makespan, delta, False), shortening)
        for _ in range((rounds - shortening) * 2 // 3 // courses.lap_length(delta)):
            self._follow()
            aim = aims.for_front(survey, self._draw)
            yield from courses.afresh(delta, aim.copy, courses.lap_length(delta))

    def _shorten(self, leader: Leader, rounds: int) -> Course:
        """The makespan alone, until it meets the bound; then the rest of the goal."""
        course = partial(courses.for_makespan, leader, leader is self.beta)
        own = rounds - rounds // 10
        is_few = len(self.survey.work) <= _FEW_BATCHES
        for task in courses.in_laps(leader, course, own) if is_few else course(own):
            if self.alpha.best_score.makespan <= self.survey.least_makespan:
                break
            yield task
            rounds -= 1
        yield from courses.over_operations(leader, self._aim, self.alpha.best_plan, rounds)

    def _chase(self, leader: Leader, rounds: int) -> Course:
        tables = self.survey.tables
        for_makespan = self.goal == "makespan" or not (self.survey.dated or tables.replan)
        if for_makespan and tables.plain:
            return self._shorten(leader, rounds)
        if self._calm is None or (leader is self.beta and (self._rules_compete or for_makespan)):
            return courses.in_laps(leader, partial(courses.afresh, leader, self._aim), rounds)
        if self.goal != "on-time":
            return courses.over_operations(leader, self._aim, self.alpha.best_plan, rounds)
        return courses.mending(leader, self._calm, lambda: self.alpha.best_plan, rounds)

    def _deltas_rounds(self, rounds: int) -> int:
        """Where alpha has time for several laps, it needs less help from beta."""
        if self.survey.tables.replan:
            return rounds // 8
        is_small = rounds >= 2 * courses.lap_length(self.alpha) and self.goal != "makespan"
        return self.survey.dated * (rounds if is_small else rounds // 4)

    def tasks(self, rounds: int) -> Iterator[tuple[Task, Task]]:
        """For each round, alpha's task and one that beta and delta take in turns."""
        scouted = self._deltas_rounds(rounds)
        alpha, beta = self._chase(self.alpha, rounds), self._chase(self.beta, rounds - scouted)
        delta = chain(() if self.survey.tables.replan else self._explore(scouted), self._scout())
        for done in range(rounds):
            self._progress = done / rounds
            deltas_turn = (done + 1) * scouted // rounds > done * scouted // rounds
            yield next(alpha), next(delta if deltas_turn else beta)

    def gather(self) -> None:
        merge(self.alpha.archive, self.beta.archive)
        merge(self.alpha.archive, self.delta.archive)

    def nothing_to_gain(self) -> bool:
        best, survey = self.alpha.best_score, self.survey
        return (
            best.makespan <= survey.least_makespan
            and best.tardiness <= survey.least_tardiness
            and best.movement == 0
        )
