"""The hunt. Alpha and beta chase the goal by different routes; delta and the pack fill the front."""

from contextlib import closing
from functools import partial

import numpy as np

from shopwolf.solver.bound import makespan_bound
from shopwolf.solver.goals import ranking, strain_price
from shopwolf.solver.kernels.archive import CHAMPION, Archive, merge, timetable_in
from shopwolf.solver.kernels.follow import Pack, follow
from shopwolf.solver.kernels.rng import new_rng
from shopwolf.solver.kernels.score import Score
from shopwolf.solver.kernels.tables import Floats, Timetable
from shopwolf.solver.layout import Layout
from shopwolf.solver.pace import Pace
from shopwolf.solver.tuned.leader import Leader
from shopwolf.solver.tuned.rounds import Rounds, Task
from shopwolf.solver.tuned.seeds import current_plans, rule_wolves, wolf
from shopwolf.solver.tuned.survey import Survey

P = dict(
    split=0.4,
    o_hi=0.1,
    o_lo=0.02,
    c_hi=0.1,
    c_lo=0.01,
    late_w=20.0,
    flow=0.0,
    cycles=1,
    r_hi=0.05,
    r_lo=0.003,
    front=4,
    t_mk=0.05,
)


class Hunt:
    def __init__(self, layout: Layout, base: Timetable, seed: int) -> None:
        problem, tables = layout.problem, layout.tables
        self.survey, self.goal = Survey(tables, base), problem.shop.solver.goal
        self.least_makespan = makespan_bound(problem) + problem.cycle_start - problem.now
        ranks = ranking(self.goal, tables)
        self.alpha, self.beta, self.delta = (
            Leader(self.survey, ranks, new_rng(seed, stream)) for stream in range(3)
        )
        self.archive = self.alpha.archive
        self.draw = np.random.default_rng(seed)
        self.has_front = self.survey.dated or tables.replan
        self.evaluations = 0
        self._start()

    def _start(self) -> None:
        survey = self.survey
        if survey.tables.replan:
            for timetable in current_plans(survey):
                self.alpha.take_plan(timetable)
                self.alpha.refine(np.array(Score()), 0.0, 1)
        wolves = rule_wolves(survey)
        aims = np.array([self._front_aim() for _ in wolves])
        self.pack = Pack(wolves, aims, np.full(len(wolves), np.inf))
        self._follow(2.0)
        merge(self.archive, self.delta.archive)
        aim, costs = self._goal_aim(0.0), []
        for candidate in wolves:
            self.beta.take_wolf(candidate)
            costs.append(self.beta.reorder(aim, 0.0, 1))
        for leader in (self.alpha, self.beta, self.delta):
            leader.take_wolf(wolves[np.argmin(costs)])

    @property
    def best(self) -> Score:
        return Score(*self.archive.scores[CHAMPION])

    def _goal_aim(self, progress: float) -> Floats:
        tables = self.survey.tables
        price, flow = strain_price(tables), P["flow"] / len(tables.duration)
        if self.goal == "makespan" and self.best.makespan > self.least_makespan:
            return np.array(Score(makespan=1, strain=0.01 * price, flow=flow), float)
        if self.goal == "makespan":
            return np.array(Score(makespan=50, tardiness=1, strain=0.01 * price), float)
        if self.goal == "stable" and tables.replan:
            return np.array(Score(movement=P["late_w"], tardiness=1, makespan=0.05), float)
        aim = Score(makespan=1, strain=price, tardiness=P["late_w"], flow=flow)
        behind = self.best.tardiness > self.survey.least_tardiness and progress < 0.9
        return np.array(aim, float) / (P["late_w"] if behind else 1)

    def _front_aim(self) -> Floats:
        present = np.array([True, self.survey.dated, self.survey.tables.replan])
        weights = self.draw.dirichlet([0.6] * 3) * present + 1e-3
        f1, f2, f3 = weights / weights.sum()
        return np.array(Score(f1, 2 * f2, f3 * strain_price(self.survey.tables)))

    def _leader_for(self, aim: Floats) -> Timetable:
        kept = np.flatnonzero(np.isfinite(self.archive.scores[:, 0]))
        return timetable_in(self.archive, int(kept[np.argmin(self.archive.scores[kept] @ aim)]))

    def _follow(self, reach: float) -> None:
        leaders = np.array([leader.best_wolf for leader in (self.alpha, self.beta, self.delta)])
        delta = self.delta
        follow(delta.tables, delta.dispatcher, delta.archive, self.pack, leaders, reach, delta.rng)
        self.evaluations += len(self.pack.wolves)

    def _heat(self, high: float, low: float, progress: float) -> float:
        return float(self.survey.typical_duration * high * (low / high) ** progress)

    def _scout(self, turn: int, progress: float) -> Task:
        self._follow(2 * (1 - progress))
        aim = self._front_aim()
        leader = self._leader_for(aim)
        heat = self._heat(0.01, 0.003, progress)
        if progress < 0.5 and not self.survey.tables.replan:
            self.delta.take_wolf(wolf(self.survey.order_in(leader), by_rank=turn % 2 == 0))
            return Task("order", partial(self.delta.reorder, aim, heat))
        self.delta.take_plan(leader)
        return Task("chain", partial(self.delta.refine, aim, heat))

    def _chase(self, leader: Leader, done: int, count: int) -> Task:
        aim, replan = self._goal_aim(done / count), self.survey.tables.replan
        split = 0 if replan and leader is self.alpha else int(count * P["split"])
        if done < split:
            heat = self._heat(P["o_hi"], P["o_lo"], done / split)
            return Task("order", partial(leader.reorder, aim, heat))
        length = -(-(count - split) // int(P["cycles"]))
        step = (done - split) % length
        if step == 0:
            leader.take_plan(
                self.alpha.best_plan if done > split or split == 0 else leader.best_plan
            )
        high, low = (P["r_hi"], P["r_lo"]) if replan else (P["c_hi"], P["c_lo"])
        return Task("chain", partial(leader.refine, aim, self._heat(high, low, step / length)))

    def tasks(self, done: int, count: int) -> tuple[Task, Task]:
        first, second = (self._chase(leader, done, count) for leader in (self.alpha, self.beta))
        if self.has_front and done % P["front"] == P["front"] - 1:
            second = self._scout(done // int(P["front"]), done / count)
        return first, second

    def gather(self) -> None:
        merge(self.archive, self.beta.archive)
        merge(self.archive, self.delta.archive)

    def nothing_to_gain(self) -> bool:
        best = self.best
        return (
            best.makespan <= self.least_makespan
            and best.tardiness <= self.survey.least_tardiness
            and best.movement == 0
        )


def search(layout: Layout, base: Timetable, pace: Pace, seed: int) -> tuple[Archive, int]:
    """The archive, and how many plans were evaluated."""
    hunt = Hunt(layout, base, seed)
    threads = layout.problem.shop.solver.threads
    with closing(Rounds(pace, hunt.survey.operations, threads)) as rounds:
        while rounds.done < rounds.count and not hunt.nothing_to_gain():
            rounds.run(hunt.tasks(rounds.done, rounds.count))
            hunt.gather()
    return hunt.archive, hunt.evaluations + rounds.evaluations
