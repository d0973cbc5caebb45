"""`shopwolf replay`."""

import sys
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from shopwolf.adapters.cli import options
from shopwolf.adapters.cli.outputs import check_outputs, is_piped, shop_inputs, summary_stream
from shopwolf.config.errors import InputError

if TYPE_CHECKING:
    from shopwolf.adapters.replay.summary import Summary

LogPath = Annotated[
    Path,
    Argument(metavar="LOG", help="Events as JSON Lines, an export, or mosquitto_sub -F %J output."),
]
Out = Annotated[Path | None, Option("--out", metavar="DIR", help="Folder for the results.")]
Policy = Annotated[str | None, Option("--policy", metavar="NAME", help="guarded, paper or always.")]
Expect = Annotated[
    Path | None,
    Option("--expect", metavar="DIR", help="Exit 1 if the results differ from those in DIR."),
]
Board = Annotated[
    Path | None, Option("--board", metavar="FILE", help="Write the board as one HTML file.")
]


def command(
    shop: options.ShopPath,
    log: LogPath,
    out: Out = None,
    policy: Policy = None,
    expect: Expect = None,
    board: Board = None,
    profile: options.Profile = None,
    goal: options.Goal = None,
    seed: options.Seed = None,
    threads: options.Threads = None,
    effort: options.Effort = None,
    time_limit: options.TimeLimit = None,
) -> None:
    """Run a log through the daemon's logic on a virtual clock, until all work is done."""
    from shopwolf.adapters.files.shopfile import load_shop
    from shopwolf.adapters.replay import expected_output, output
    from shopwolf.adapters.replay.lines import read_lines
    from shopwolf.adapters.replay.run import Replay

    flags = options.solver_overrides(profile, goal, seed, threads, effort, time_limit)
    shop_file = load_shop(shop, flags | ({"policy": {"name": policy}} if policy else {}))
    _check_places([log, *shop_inputs(shop, shop_file)], out, expect, board)
    replay = Replay(
        shop_file,
        read_lines(log),
        time_limit=None if time_limit is None else shop_file.solver.time_limit,
        repeat=True,
        insisted=flags["solver"].keys(),
        warn=lambda text: print(f"warning: {log}: {text}", file=sys.stderr),
    )
    if replay.unusable:
        advice = "no line is an event; a log has one JSON object a line"
        raise InputError(f"{log}: {replay.unusable}", f"{log}: {advice}")
    options.warm_up(shop_file)
    fronts: output.Fronts = {}
    with nullcontext(out) if out else TemporaryDirectory() as place:
        with options.progress_bar("Replaying") as show:
            output.write_output(replay, Path(place), show, fronts if board else None)
        if board:
            output.write_board(replay.shop, Path(place), fronts, board)
        difference = expected_output.first_difference(expect, Path(place)) if expect else None
    say = partial(print, file=summary_stream(board))
    if difference:
        say(f"The results differ from {expect}, first in {difference}")
        raise Exit(1)
    say(_report(replay.summary()))
    if replay.is_exact:
        say("This repeats the live run, with the shop files and settings that it had.")
    if expect:
        say(f"The results equal those in {expect}.")


def _check_places(
    inputs: list[Path], out: Path | None, expect: Path | None, board: Path | None
) -> None:
    from shopwolf.adapters.replay import expected_output, output

    def results(folder: Path | None) -> list[Path]:
        return [folder / name for name in (*output.STREAMS, output.SUMMARY)] if folder else []

    if out and (is_piped(out) or out.is_file()):
        raise InputError(f"--out: {out} is not a folder, and the results are several files")
    if out and expect and out.resolve() == expect.resolve():
        raise InputError("--out: would overwrite the results that --expect names")
    check_outputs([*results(out), board], [*inputs, *results(expect)])
    if expect:
        expected_output.check_expected(expect)


def _report(summary: "Summary") -> str:
    orders, moved, share = summary["orders"], summary["moved"], summary["on_time_share"]
    late = f"{orders['late']} late, tardiness {summary['tardiness_hours']:.1f} h"
    rows = {
        "Events": _counted(summary["events"])
        + (f"; {summary['warnings']} warnings" if summary["warnings"] else ""),
        "Decisions": _counted(summary["decisions"]),
        "Orders": _counted({key: orders[key] for key in ("finished", "cancelled", "unfinished")}),
        "On time": "no due dates" if share is None else f"{share:.1%}, {late}",
        "Moved": f"{moved['operations']} operations by {moved['shift_hours']:.1f} h in all, "
        f"{moved['machine_changes']} to another machine",
    }
    return "\n".join(f"{label:<10} {text}" for label, text in rows.items())


def _counted(counts: dict[str, int]) -> str:
    return ", ".join(f"{count} {name}" for name, count in counts.items() if count) or "0"
