"""`shopwolf compare`: replays a log under several policies, thresholds and seeds."""

import os
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, get_args

from typer import Argument, Option

from shopwolf.adapters.cli.options import Effort, ShopPath, read_ratio, warm_up
from shopwolf.adapters.cli.outputs import check_outputs, is_piped, shop_inputs, summary_stream
from shopwolf.config.errors import InputError

if TYPE_CHECKING:
    from shopwolf.adapters.compare.runs import Outcome, Run
    from shopwolf.config.settings import PolicyName

_POLICY = "guarded, paper or always; repeat it or use commas. By default all three."
_THRESHOLD = "Repeat it or use commas. By default the shop's, half of it and twice it."
_JOBS = "Local processes. By default one for each core."


def command(
    shop: ShopPath,
    log: Annotated[Path, Argument(metavar="LOG", help="Events, one a line.")],
    out: Annotated[Path, Option(metavar="FILE", help="The HTML report.")] = Path("compare.html"),
    policy: Annotated[list[str] | None, Option(metavar="NAME", help=_POLICY)] = None,
    threshold: Annotated[list[str] | None, Option(metavar="S", help=_THRESHOLD)] = None,
    seeds: Annotated[int, Option(min=1, max=1000, metavar="N", help="Runs of each setting.")] = 3,
    effort: Effort = None,
    jobs: Annotated[int | None, Option(min=1, metavar="N", help=_JOBS)] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="A Dask cluster.")] = None,
) -> None:
    """Replay a log under several policies, print a table and write a report with charts."""
    from shopwolf.adapters.compare import figures, report, spread
    from shopwolf.adapters.compare.runs import runs_of, without_secrets
    from shopwolf.adapters.files.shopfile import load_shop
    from shopwolf.adapters.files.text import write_file
    from shopwolf.adapters.replay.lines import read_lines

    shop_file = load_shop(shop, {"solver": {"effort": effort}})
    check_outputs([out], [log, *shop_inputs(shop, shop_file)])
    model = without_secrets(shop_file)
    runs = runs_of(
        _policies(policy),
        _thresholds(threshold, model.policy.threshold),
        [(model.solver.seed + offset) % 2**63 for offset in range(seeds)],
    )
    lines = list(read_lines(log))
    if scheduler is None:
        warm_up(model)
        outcomes = spread.locally(runs, model, lines, jobs or os.cpu_count() or 1)
    else:
        outcomes = spread.on_cluster(runs, model, lines, scheduler)
    rows = figures.rows_of(_collect(runs, outcomes, log))
    print(f"{figures.table(rows)}\n\n{figures.verdict(rows)}", file=summary_stream(out))
    write_file(out, report.render(rows, log.name))
    if not is_piped(out):
        print(f"Wrote {out}.", file=sys.stderr)


def _items(given: Sequence[str] | None) -> list[str]:
    return [item.strip() for value in given or () for item in value.split(",")]


def _policies(given: Sequence[str] | None) -> "list[PolicyName]":
    from shopwolf.config.settings import PolicyName

    known = {name: name for name in get_args(PolicyName)}
    if unknown := [name for name in _items(given) if name not in known]:
        raise InputError(f"--policy: {unknown[0]!r} is not one of {', '.join(known)}")
    return [known[name] for name in _items(given) or known]


def _thresholds(given: Sequence[str] | None, own: float) -> list[float]:
    values = [read_ratio("--threshold", item) for item in _items(given)]
    return values or [own / 2, own, own * 2]


def _collect(runs: "Sequence[Run]", outcomes: "Iterable[Outcome]", log: Path) -> "list[Outcome]":
    """The outcomes in the order of the runs, with a line of progress as each comes in."""
    print(f"Replaying {log}: {len(runs)} runs.", file=sys.stderr)
    done: dict[Run, Outcome] = {}
    for outcome in outcomes:
        if not done:
            for warning in outcome.warnings:
                print(f"warning: {log}: {warning}", file=sys.stderr)
            if not outcome.summary["events"]["accepted"]:
                raise InputError(f"{log}: holds no event that this shop accepts")
        done[run := outcome.run] = outcome
        print(f"[{len(done)}/{len(runs)}] {run.variant}, seed {run.seed}", file=sys.stderr)
    return [done[run] for run in runs]
