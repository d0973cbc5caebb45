"""One run of a comparison on the simulated floor: under a policy, or under a dispatching rule."""

import sqlite3
from collections.abc import Sequence
from contextlib import closing
from typing import NamedTuple

from shopwolf.adapters.compare.runs import Run, shop_for
from shopwolf.adapters.compare.simulation import closed_loop
from shopwolf.adapters.compare.simulation.closed_loop import History, Result
from shopwolf.adapters.compare.simulation.dispatching import Atcs
from shopwolf.adapters.compare.simulation.first_forecasts import FirstForecasts, Held
from shopwolf.adapters.compare.simulation.floor import Noise
from shopwolf.adapters.replay import origin
from shopwolf.adapters.replay.log import Log, Warn
from shopwolf.config.shop import Shop, ShopFile
from shopwolf.daemon.scheduler import Arrival, Loop
from shopwolf.daemon.state.state import initial
from shopwolf.solver.modes import warm_up

# What a log says of its own floor and plan, which the simulated ones replace.
_OF_ANOTHER_FLOOR = (
    "operation.",
    "order.completed",
    "order.reworked",
    "order.pinned",
    "order.unpinned",
)
_TUNING_DRAWS = (-1, -2)


class Trial(NamedTuple):
    """`keeps_times` is None under a rule, which is `atcs` if given, and else the due date."""

    run: Run
    sigma: float
    keeps_times: bool | None = None
    atcs: Atcs | None = None

    @property
    def label(self) -> str:
        if self.keeps_times is None:
            return "ATCS rule" if self.atcs else "Due date rule"
        return f"{self.run.variant}, {'start times kept' if self.keeps_times else 'started early'}"


class FloorOutcome(NamedTuple):
    trial: Trial
    result: Result
    held: Held | None = None


def read_history(shop: ShopFile, lines: Sequence[str], warn: Warn) -> History:
    """The log's orders, changes and breakdowns. It is empty if it has no order for this shop."""
    intake, history, left_out = Loop(initial(shop.shop)), [], 0
    with closing(sqlite3.connect("")) as database:
        log = Log(lines, shop, database, warn)
        if log.start and origin.starting_state(log.start, 1).orders:
            warn("the simulated floor starts empty, without the orders of the export's first line")
        for time, items, _ in log.disturbances():
            kept = [i for i in items if not str(i.event.type).startswith(_OF_ANOTHER_FLOOR)]
            left_out += len(items) - len(kept)
            answers, events = intake.admit([Arrival(item.event, time) for item in kept])
            for item, receipt in zip(kept, answers, strict=True):
                if receipt["status"] == "rejected":
                    warn(f"line {item.line}: {receipt['message']}")
            if events:
                history.append((time, [Arrival(event, time, accepted=True) for event in events]))
    if left_out:
        warn(f"{left_out} reports, pins and completions are left out, as the floor is simulated")
    kinds = {arrival.event.type for _, arrivals in history for arrival in arrivals}
    return history if "order.inserted" in kinds else []


def trials_of(runs: Sequence[Run], shop: ShopFile, history: History, sigma: float) -> list[Trial]:
    """The rules and then the runs, each on both floors. ATCS is tuned on the same orders."""
    cases = [(shop.shop, history, Noise(sigma, draw)) for draw in _TUNING_DRAWS]
    rules = (None, closed_loop.tuned_atcs(cases if sigma else cases[:1]))
    by_seed = {run.seed: run for run in runs}.values()
    return [
        *(Trial(run, sigma, atcs=rule) for rule in rules for run in by_seed),
        *(Trial(run, sigma, keeps_times) for keeps_times in (False, True) for run in runs),
    ]


def run_trial(trial: Trial, shop: Shop, lines: Sequence[str]) -> FloorOutcome:
    shop_file, noise = shop_for(trial.run, shop), Noise(trial.sigma, trial.run.seed)
    history = read_history(shop_file, lines, lambda _: None)
    case = _having_learned(shop_file.shop, trial.sigma), history, noise
    if trial.keeps_times is None:
        return FloorOutcome(trial, closed_loop.under_rule(*case, trial.atcs))
    warm_up(lambda: None, shop.solver.profile)
    forecasts = FirstForecasts()
    result = closed_loop.under_plan(*case, trial.keeps_times, forecasts.watch)
    return FloorOutcome(trial, result, forecasts.held(result.finishes))


def _having_learned(shop: Shop, sigma: float) -> Shop:
    """A daemon learns its floor's variation once, so a short log must not be judged without it."""
    if shop.policy.variation != "learned":
        return shop
    return shop.model_copy(update={"policy": shop.policy.model_copy(update={"variation": sigma})})
