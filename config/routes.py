"""A route: the steps that a batch takes, as they are written and as planning reads them."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from math import ceil
from typing import Annotated, NamedTuple

from pydantic import AfterValidator, Field

from shopwolf.config import limits
from shopwolf.config.fields import Name, PieceSeconds, Section, ShopSeconds
from shopwolf.config.times import DAY

_REMEMBERED_SIZES = 1_000


def _within_limit(seconds: int) -> int:
    if seconds > limits.STEP_DAYS * DAY:
        raise ValueError(f"is over the limit of {limits.STEP_DAYS} days")
    return seconds


StepSeconds = Annotated[ShopSeconds, AfterValidator(_within_limit)]


class Stage(Section):
    name: Name
    machines: tuple[Name, ...] = Field(min_length=1)
    transport: ShopSeconds = 0


class RouteStep(Section):
    """One step of a route, as a shop file or an order states it."""

    stage: Name
    step: Name | None = None
    time: PieceSeconds | None = None
    times: dict[Name, PieceSeconds] | None = None
    fixed: StepSeconds = 0
    setup: StepSeconds = 0
    family: Name | None = None
    wait: StepSeconds = 0
    pause: bool = True
    uses: tuple[Name, ...] = ()
    setup_uses: tuple[Name, ...] = ()


class Step(NamedTuple):
    """A step with its defaults filled in. `piece_times` lists the eligible machines, in seconds."""

    name: str
    stage: Stage
    piece_times: dict[str, Decimal]
    family: str
    fixed: int = 0
    setup: int = 0
    wait: int = 0
    pause: bool = True
    uses: tuple[str, ...] = ()
    setup_uses: tuple[str, ...] = ()

    @property
    def needs_hours(self) -> bool:
        """Whether it asks more of the calendars than that its machine opens at all."""
        return bool(self.uses or self.setup_uses or not self.pause)


class Route:
    """Steps in the order in which they run, with look-ups by a step's name."""

    def __init__(self, steps: Sequence[Step]) -> None:
        self.steps = tuple(steps)
        self.by_name = {step.name: step for step in steps}
        self.position = {step.name: index for index, step in enumerate(steps)}
        self.last_wait = steps[-1].wait if steps else 0
        self.needs_hours = any(step.needs_hours for step in steps)
        self._times: dict[int, dict[str, dict[str, int]]] = {}

    def times(self, pieces: int) -> dict[str, dict[str, int]]:
        """Seconds that a batch runs, set-up apart, by step and eligible machine. Read only."""
        if (times := self._times.get(pieces)) is None:
            if len(self._times) > _REMEMBERED_SIZES:
                self._times.clear()
            times = self._times[pieces] = {
                step.name: {m: step.fixed + ceil(t * pieces) for m, t in step.piece_times.items()}
                for step in self.steps
            }
        return times


def short_route(times: Mapping[str, Decimal], stages: Sequence[Stage], family: str) -> Route:
    """The route that a product's `times` stands for: the stages that it does not skip."""
    steps = []
    for stage in stages:
        default = times.get(stage.name, Decimal(0))
        own = {machine: time for machine in stage.machines if (time := times.get(machine, default))}
        if own:
            steps.append(Step(stage.name, stage, own, family))
    return Route(steps)


def stated_route(stated: Sequence[RouteStep], stages: Sequence[Stage], family: str) -> Route:
    """The route of steps whose stages and machines are known to exist."""
    by_name = {stage.name: stage for stage in stages}
    return Route([_step(one, by_name[one.stage], family) for one in stated])


def _step(stated: RouteStep, stage: Stage, family: str) -> Step:
    times = dict.fromkeys(stage.machines, stated.time or Decimal(0))
    if stated.times is not None:
        times = {m: stated.times[m] for m in stage.machines if m in stated.times}
    return Step(
        name=stated.step or stage.name,
        stage=stage,
        piece_times={machine: time for machine, time in times.items() if time or stated.fixed},
        family=stated.family or family,
        fixed=stated.fixed,
        setup=stated.setup,
        wait=stated.wait,
        pause=stated.pause,
        uses=stated.uses,
        setup_uses=stated.setup_uses,
    )
