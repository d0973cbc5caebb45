"""What the commands share: the solver's flags, the compile notice and the progress bar.

The flags are plain text and numbers here. The shop file's models check them, so a flag, a
variable and a key are refused in the same words.
"""

import math
import sys
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option

from shopwolf.config.errors import InputError

if TYPE_CHECKING:
    from shopwolf.adapters.files.tables.source import Choices
    from shopwolf.config.shop import Shop

Sample = Annotated[
    Literal["gears", "sheet-metal"] | None,
    Option("--sample", help="Which synthetic shop: a small one (the default), or a whole plant."),
]
ShopPath = Annotated[Path, Argument(metavar="SHOP", help="The shop file.")]
Profile = Annotated[str | None, Option("--profile", metavar="NAME", help="tuned or paper.")]
Goal = Annotated[str | None, Option("--goal", metavar="NAME", help="on-time, makespan or stable.")]
Seed = Annotated[int | None, Option("--seed", metavar="N", help="Seed of the search.")]
Threads = Annotated[int | None, Option("--threads", metavar="N", help="Threads to search on.")]
Effort = Annotated[
    int | None, Option("--effort", metavar="N", help="Budget in plans evaluated; repeatable.")
]
TimeLimit = Annotated[
    str | None, Option("--time-limit", metavar="SECONDS", help="Budget in search time.")
]
Columns = Annotated[
    list[str] | None,
    Option("--column", metavar="FIELD=HEADER", help="The table's column for a field; repeatable."),
]
Sheet = Annotated[str | None, Option("--sheet", metavar="NAME", help="The workbook's sheet.")]


def table_choices(
    columns: list[str] | None, sheet: str | None, fields: Collection[str]
) -> "Choices":
    """`--column` and `--sheet`, for a kind of table with these fields."""
    from shopwolf.adapters.files.tables.source import Choices
    from shopwolf.config.values import nearest

    named: dict[str, str] = {}
    ignored = []
    for column in columns or ():
        field, equals, header = (part.strip() for part in column.partition("="))
        if not equals:
            raise InputError(f"--column: {column!r} is not like FIELD=HEADER")
        if field == "ignore":
            ignored.append(header)
        elif field not in fields:
            hint = nearest(field, fields) or f"; the fields are {', '.join(fields)}"
            raise InputError(f"--column: this table has no field {field!r}{hint}")
        elif named.setdefault(field, header) != header:
            raise InputError(f"--column: {field} is given twice")
    return Choices(sheet, named, ignored)


def solver_overrides(
    profile: str | None,
    goal: str | None,
    seed: int | None,
    threads: int | None,
    effort: int | None,
    time_limit: str | None,
) -> dict[str, dict[str, Any]]:
    """The solver's flags as overrides for `load_shop`."""
    flags = {"profile": profile, "goal": goal, "seed": seed, "threads": threads, "effort": effort}
    if time_limit is not None:
        flags["time_limit"] = f"{read_seconds('--time-limit', time_limit):f}s"
    return {"solver": {key: value for key, value in flags.items() if value is not None}}


def read_seconds(flag: str, text: str) -> float:
    """A real duration: bare seconds, or with its unit as in the shop file."""
    from shopwolf.config.times import parse_seconds

    try:
        return float(parse_seconds(text, unit=1))
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from error


def read_ratio(flag: str, text: str) -> float:
    """A ratio, or a percentage as decisions and reports show it."""
    try:
        ratio = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        ratio = math.nan
    if not 0 <= ratio < math.inf:
        raise InputError(f"{flag}: {text!r} is not a ratio from 0 up, such as 0.85 or 85%")
    return ratio


def warm_up(shop: "Shop") -> None:
    """Load the search kernels, and explain the wait if they have to be compiled."""
    from shopwolf.solver import modes

    notice = "Compiling the search kernels. This happens once and takes under a minute."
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
