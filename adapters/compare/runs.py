"""One replay of a comparison. All but its search time is the same wherever it runs."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from shopwolf.adapters.replay.run import Replay
from shopwolf.adapters.replay.summary import Summary
from shopwolf.config.settings import PolicyName
from shopwolf.config.shop import Shop
from shopwolf.solver.modes import warm_up


class Variant(NamedTuple):
    """A policy with its threshold; `always` has none."""

    policy: PolicyName
    threshold: float | None

    def __str__(self) -> str:
        return self.policy if self.threshold is None else f"{self.policy} {self.threshold:g}"


class Run(NamedTuple):
    variant: Variant
    seed: int


class Outcome(NamedTuple):
    run: Run
    summary: Summary
    search_seconds: float
    warnings: tuple[str, ...]


def runs_of(
    policies: Iterable[PolicyName], thresholds: Iterable[float], seeds: Sequence[int]
) -> list[Run]:
    """Every combination, once."""
    levels = sorted(thresholds)
    variants = dict.fromkeys(
        Variant(policy, None if policy == "always" else threshold)
        for policy in policies
        for threshold in levels
    )
    return [Run(variant, seed) for variant in variants for seed in seeds]


def replay_run(run: Run, shop: Shop, lines: Sequence[str]) -> Outcome:
    """Replay on one thread, since whole runs share out the cores better than searches do."""
    name, threshold = run.variant
    policy = {"name": name, "threshold": shop.policy.threshold if threshold is None else threshold}
    settings = {
        "policy": shop.policy.model_copy(update=policy),
        "solver": shop.solver.model_copy(update={"seed": run.seed, "threads": 1}),
    }
    warm_up(lambda: None, shop.solver.profile)
    warnings: list[str] = []
    replay = Replay(shop.model_copy(update=settings), lines, warn=warnings.append)
    for _ in replay:
        pass
    return Outcome(run, replay.summary(), replay.search_seconds, tuple(warnings))
