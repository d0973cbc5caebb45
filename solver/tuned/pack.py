"""The pack: wolves that start as dispatching rules, and close in on the three best."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from shopwolf.solver.kernels.arrays import Floats
from shopwolf.solver.kernels.dispatch import SHARED_GENES
from shopwolf.solver.tuned.aims import between
from shopwolf.solver.tuned.leader import Leader
from shopwolf.solver.tuned.rounds import Task

# Lead and bulk, then what a second of preparing, idling, slowness and waiting costs.
_RULES = (
    (1.5, 0, 30, 30, 20, 30),
    (1.0, 0, 4, 4, 3, 4),
    (1.0, 0, 100, 60, 60, 60),
    (0.0, 3, 10, 10, 8, 10),
    (1.0, 0, 1, 0.5, 1, 1),
    (3.0, 0, 12, 12, 8, 12),
)
_ROAMING_HEAT, _COOLINGS = (40.0, 2.0), 4  # in typical durations; steps in each round
_RULE_OPERATIONS = 40_000  # decoded in all before the search begins


class Pack:
    """`wolves` holds each wolf after its cost, the best first."""

    def __init__(self, leaders: tuple[Leader, Leader], weights: Floats, seed: int) -> None:
        self._leaders, self._weights = leaders, weights
        self._draw = np.random.default_rng(seed)
        survey = leaders[0].survey
        rules = [self._wolf(rule) for rule in _RULES[: 1 + _RULE_OPERATIONS // survey.operations]]
        self.wolves: list[tuple[float, Floats]] = []
        for wolf in rules:
            self._admit(leaders[0].decode(wolf, weights)[0], wolf)
        self.evaluations = len(rules)

    def _wolf(self, rule: tuple[float, ...]) -> Floats:
        """At first it owes no loyalty to the previous plan, and has no offsets."""
        tables = self._leaders[0].tables
        prices = np.tile(np.log(rule[SHARED_GENES - 1 :]), len(tables.first_machine) - 1)
        return np.concatenate(
            [rule[: SHARED_GENES - 1], [0.0], prices, np.zeros(len(tables.orders))]
        )

    def _admit(self, cost: float, wolf: Floats) -> None:
        self.wolves.insert(sum(other < cost for other, _ in self.wolves), (cost, wolf))
        del self.wolves[len(_RULES) :]

    def _follower(self, reach: float) -> Floats:
        """The grey wolf's step: the last wolf goes to around the leaders, with |A| <= `reach`."""
        leaders, last = np.array([wolf for _, wolf in self.wolves[:3]]), self.wolves[-1][1]
        a = reach * self._draw.uniform(-1, 1, (len(leaders), 1))
        return np.asarray((leaders - a * (leaders - last)).mean(axis=0))

    def _climb(self, leader: Leader, rival: Floats, evaluations: int) -> None:
        """Go on from the best wolf, or from the rival if that is better."""
        steps = -(-evaluations // leader.decoding_cost)
        if leader.decode(rival, self._weights)[0] > self.wolves[0][0]:
            leader.take_wolf(self.wolves[0][1], self.wolves[0][0])
        leader.search_wolves(self._weights, 0.0, steps - 1)

    def roam(self, rounds: int) -> Iterator[tuple[Task, Task]]:
        """Each leader sets out from a rule of its own, and anneals it."""
        for leader in self._leaders:
            leader.take_wolf(self._wolf(_RULES[self._draw.integers(len(_RULES))]))
        for done in range(rounds):
            first, second = (
                Task("wolves", partial(self._wander, leader, done / rounds, 1 / rounds))
                for leader in self._leaders
            )
            yield first, second

    def _wander(self, leader: Leader, progress: float, share: float, evaluations: int) -> None:
        steps = -(-evaluations // (leader.decoding_cost * _COOLINGS))
        for part in range(_COOLINGS):
            heat = between(*_ROAMING_HEAT, progress + share * part / _COOLINGS)
            leader.search_wolves(self._weights, heat * leader.survey.typical_duration, steps)

    def hunt(self, rounds: int) -> Iterator[tuple[Task, Task]]:
        """Alpha's rival has the changes that both leaders made in the round before."""
        joined = self._follower(2.0)
        for done in range(rounds):
            parent, rivals = self.wolves[0][1], (joined, self._follower(2 * (1 - done / rounds)))
            first, second = (
                Task("wolves", partial(self._climb, leader, rival))
                for leader, rival in zip(self._leaders, rivals, strict=True)
            )
            yield first, second
            found = [leader.best_wolf for leader in self._leaders]
            for cost, wolf in found:
                self._admit(cost, wolf)
            joined = found[0][1] + found[1][1] - parent
