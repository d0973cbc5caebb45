"""What the commands share: the solver's flags, the compile notice and the progress bar.

The flags are plain text and numbers here. The shop file's models check them, so a flag, a
variable and a key are refused in the same words.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

if TYPE_CHECKING:
    from shopwolf.config.shop import Shop

ShopPath = Annotated[Path, Argument(metavar="SHOP", help="The shop file.")]
Profile = Annotated[str | None, Option("--profile", metavar="NAME", help="tuned or paper.")]
Goal = Annotated[str | None, Option("--goal", metavar="NAME", help="on-time, makespan or stable.")]
Seed = Annotated[int | None, Option("--seed", metavar="N", help="Seed of the search.")]
Threads = Annotated[int | None, Option("--threads", metavar="N", help="Threads to search on.")]
Effort = Annotated[
    int | None, Option("--effort", metavar="N", help="Budget in plans evaluated; repeatable.")
]
TimeLimit = Annotated[
    float | None, Option("--time-limit", metavar="SECONDS", help="Budget in search time.")
]


def solver_overrides(
    profile: str | None,
    goal: str | None,
    seed: int | None,
    threads: int | None,
    effort: int | None,
    time_limit: float | None,
) -> dict[str, dict[str, Any]]:
    """The solver's flags as overrides for `load_shop`."""
    flags = {"profile": profile, "goal": goal, "seed": seed, "threads": threads, "effort": effort}
    flags["time_limit"] = None if time_limit is None else f"{time_limit:f}s"
    return {"solver": {key: value for key, value in flags.items() if value is not None}}


def warm_up(shop: "Shop") -> None:
    """Load the search kernels, and explain the wait if they have to be compiled."""
    from shopwolf.solver import modes

    notice = "Compiling the search kernels. This happens once and takes about half a minute."
    modes.warm_up(lambda: print(notice, file=sys.stderr, flush=True), shop.solver.profile)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Gives a function that takes the share done. Only a terminal shows the bar."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as progress:
        task = progress.add_task(label, total=1.0)
        yield lambda done: progress.update(task, completed=done)
