"""Sets the demo up in a temporary folder, and takes it down again."""

import signal
from contextlib import ExitStack, suppress
from math import inf
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic

from shopwolf.adapters.demo.clock import SceneClock
from shopwolf.adapters.demo.narrator import Narrator, program
from shopwolf.adapters.demo.plant_story import PLANT
from shopwolf.adapters.demo.story import GEARS, Story
from shopwolf.adapters.demo.tour import Tour, TourEndedError
from shopwolf.adapters.monitoring import logs
from shopwolf.adapters.process.wiring import Daemon, wire
from shopwolf.config import sample
from shopwolf.config.settings import HttpSettings, MqttSettings, SolverSettings
from shopwolf.config.shop import ShopFile
from shopwolf.config.times import MINUTE

_READING_SECONDS = 2.5  # real time from one scene to the next
_STAY_SPEED = 10 * MINUTE

STORIES = {"gears": GEARS, "sheet-metal": PLANT}


def shop_file(story: Story, http: str | None = None) -> ShopFile:
    """The sample alone: no variable of the environment may point the demo at a real broker."""
    shop = story.shop_file()
    settings = {
        # A quiet search goes by real time, so it would cut into the scenes.
        "policy": shop.policy.model_copy(update={"quiet_search": 0.0}),
        "solver": SolverSettings.model_validate({"effort": story.effort, "time_limit": "0.1s"}),
        "mqtt": MqttSettings(url="embedded"),
        "http": HttpSettings() if http is None else HttpSettings(address=http),
    }
    return shop.model_copy(update=settings)


def run(
    story: Story, speed: float | None, duration: float | None, stay: bool, http: str | None
) -> None:
    """Without a `speed`, scenes come at an even pace, and one at which they fit the `duration`."""
    logs.configure("warning")
    pause = min(_READING_SECONDS, (duration or inf) / (3 * len(story.scenes)))
    clock, narrator = SceneClock(sample.START), Narrator(story)
    with ExitStack() as stack:
        daemon = _start(stack, story, http, clock, narrator)
        ending = _Ending(duration or inf)
        tour = Tour(story, daemon, clock, narrator, ending.has_come)
        narrator.introduce(daemon.web_url, daemon.broker_url)
        with suppress(TourEndedError):
            tour.play(lambda shop_seconds: speed or shop_seconds / pause)
            if stay:
                narrator.say(f"\nThe shop is yours, at {daemon.web_url}. Ctrl-C ends the demo.")
                narrator.invite(daemon.broker_url)
                tour.stay(speed or _STAY_SPEED)
        narrator.sum_up(daemon.engine.snapshot().state)
    if not stay:
        narrator.say(f"\n`{program()} demo --stay` keeps the shop running for your own orders,")
        narrator.say("sent from the board or with the `send` line that it prints.")
    narrator.say(f"`{program()} init` writes a shop file to start from.")


def _start(
    stack: ExitStack, story: Story, http: str | None, clock: SceneClock, narrator: Narrator
) -> Daemon:
    """A port that the user named must be had. In place of the default one, any will do."""
    folder = Path(stack.enter_context(TemporaryDirectory(prefix="shopwolf-demo-")))
    try:
        return stack.enter_context(wire(shop_file(story, http), folder, clock, [narrator]))
    except OSError:
        if http is not None:
            raise
    return _start(stack, story, "127.0.0.1:0", clock, narrator)


class _Ending:
    """Comes after so many real seconds, or with Ctrl-C or SIGTERM."""

    def __init__(self, seconds: float) -> None:
        self._deadline = monotonic() + seconds
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self._hasten)

    def _hasten(self, *_: object) -> None:
        self._deadline = -inf

    def has_come(self) -> bool:
        return monotonic() >= self._deadline
