"""One replay of a comparison. All but its search time is the same wherever it runs."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from shopwolf.adapters.replay.run import Replay
from shopwolf.adapters.replay.summary import Summary
from shopwolf.config.settings import HttpSettings, MqttSettings, PolicyName
from shopwolf.config.shop import Shop, ShopFile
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


def without_secrets(shop_file: ShopFile) -> ShopFile:
    """What workers get: the shop, and what it takes to read a recording of the bus."""
    mqtt = MqttSettings().model_copy(
        update={"prefix": shop_file.prefix, "gather": shop_file.mqtt.gather}
    )
    no_token = {"token": None, "token_file": None}
    maps = tuple(field_map.model_copy(update=no_token) for field_map in shop_file.field_maps)
    return _altered(shop_file, {"mqtt": mqtt, "http": HttpSettings(), "field_maps": maps})


def _altered(shop: Shop, settings: Mapping[str, object]) -> ShopFile:
    """Made anew, as a copy would keep what the original has cached."""
    fields: dict[str, Any] = {name: getattr(shop, name) for name in type(shop).model_fields}
    return ShopFile.model_construct(**{**fields, **settings})


def shop_for(run: Run, shop: Shop) -> ShopFile:
    """On one thread, since whole runs share out the cores better than searches do."""
    name, threshold = run.variant
    policy = {"name": name, "threshold": shop.policy.threshold if threshold is None else threshold}
    settings = {
        "policy": shop.policy.model_copy(update=policy),
        "solver": shop.solver.model_copy(update={"seed": run.seed, "threads": 1}),
    }
    return _altered(shop, settings)


def replay_run(run: Run, shop: Shop, lines: Sequence[str]) -> Outcome:
    warm_up(lambda: None, shop.solver.profile)
    warnings: list[str] = []
    replay = Replay(shop_for(run, shop), lines, warn=warnings.append)
    for _ in replay:
        pass
    return Outcome(run, replay.summary(), replay.search_seconds, tuple(warnings))
