"""`shopwolf demo`."""

from typing import Annotated

from typer import Option

from shopwolf.adapters.cli.options import Sample, read_seconds, warm_up
from shopwolf.config.errors import InputError

FASTEST = 1_000_000

Speed = Annotated[float | None, Option(metavar="X", help="Shop seconds in a real second.")]
Duration = Annotated[
    str | None,
    Option(metavar="T", help="End this long after the start-up at the latest, such as 30s or 5m."),
]
Stay = Annotated[bool, Option("--stay", help="Keep running afterwards, on a slower clock.")]
Http = Annotated[
    str | None, Option(metavar="ADDR", help="The board's address; by default 127.0.0.1:9750.")
]


def command(
    speed: Speed = None,
    duration: Duration = None,
    stay: Stay = False,
    http: Http = None,
    sample: Sample = None,
) -> None:
    """Run the real daemon and an embedded broker on a synthetic shop, with a fast clock."""
    if speed is not None and not 0 < speed <= FASTEST:
        raise InputError(f"--speed: {speed:g} is not above 0 and up to {FASTEST}")
    seconds = None if duration is None else read_seconds("--duration", duration)
    if seconds == 0:
        raise InputError("--duration: must be more than 0")
    from shopwolf.adapters.demo import session
    from shopwolf.adapters.process.wiring import DaemonError

    story = session.STORIES[sample or "gears"]
    warm_up(session.shop_file(story).shop)
    try:
        session.run(story, speed, seconds, stay, http)
    except DaemonError as error:
        raise SystemExit(f"error: {error}") from error
