"""`shopwolf compare`: one log under several settings, as planned or on a simulated floor."""

import os
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple, TypeVar, get_args

from typer import Argument, Option

from shopwolf.adapters.cli.options import Effort, ShopPath, read_ratio, warm_up
from shopwolf.adapters.cli.outputs import check_outputs, is_piped, shop_inputs, summary_stream
from shopwolf.config.errors import InputError

if TYPE_CHECKING:
    from shopwolf.adapters.compare.runs import Outcome, Run
    from shopwolf.adapters.compare.spread import Task
    from shopwolf.config.settings import PolicyName
    from shopwolf.config.shop import ShopFile

_Run = TypeVar("_Run")
_Outcome = TypeVar("_Outcome")

_POLICY = "guarded, paper or always; repeat it or use commas. By default all three."
_THRESHOLD = "Repeat it or use commas. By default the shop's, half of it and twice it."
_NOISE = "Run on a simulated floor whose durations vary by so much, such as 0.2, beside two rules."
_HIGHEST_NOISE = 2
_EFFORT_UNDER_NOISE = 5_000
_JOBS = "Local processes. By default one for each core."


def command(
    shop: ShopPath,
    log: Annotated[Path, Argument(metavar="LOG", help="Events, one a line.")],
    out: Annotated[Path, Option(metavar="FILE", help="The HTML report.")] = Path("compare.html"),
    policy: Annotated[list[str] | None, Option(metavar="NAME", help=_POLICY)] = None,
    threshold: Annotated[list[str] | None, Option(metavar="S", help=_THRESHOLD)] = None,
    seeds: Annotated[int, Option(min=1, max=1000, metavar="N", help="Runs of each setting.")] = 3,
    noise: Annotated[str | None, Option(metavar="SIGMA", help=_NOISE)] = None,
    effort: Effort = None,
    jobs: Annotated[int | None, Option(min=1, metavar="N", help=_JOBS)] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="A Dask cluster.")] = None,
) -> None:
    """Replay a log under several policies, print a table and write a report with charts."""
    from shopwolf.adapters.compare.runs import runs_of, without_secrets
    from shopwolf.adapters.files.shopfile import load_shop
    from shopwolf.adapters.files.text import write_file
    from shopwolf.adapters.replay.lines import read_lines

    sigma = None if noise is None else read_ratio("--noise", noise)
    if sigma is not None and sigma > _HIGHEST_NOISE:
        raise InputError(f"--noise: {noise} is above {_HIGHEST_NOISE}; for 20 %, give 0.2 or 20%")
    shop_file = load_shop(shop, {"solver": {"effort": effort}})
    if sigma is not None and shop_file.solver.effort is None:
        shop_file = load_shop(shop, {"solver": {"effort": _EFFORT_UNDER_NOISE}})
    check_outputs([out], [log, *shop_inputs(shop, shop_file)])
    model, own = without_secrets(shop_file), shop_file.policy
    if sigma is not None:
        policy, threshold = policy or [own.name], threshold or [str(own.threshold)]
    runs = runs_of(
        _policies(policy),
        _thresholds(threshold, own.threshold),
        [(model.solver.seed + offset) % 2**63 for offset in range(seeds)],
    )
    work = _Work(model, log, list(read_lines(log)), jobs or os.cpu_count() or 1, scheduler)
    text, page = _as_planned(work, runs) if sigma is None else _under_noise(work, runs, sigma)
    print(text, file=summary_stream(out))
    write_file(out, page)
    if not is_piped(out):
        print(f"Wrote {out}.", file=sys.stderr)


class _Work(NamedTuple):
    shop: "ShopFile"
    log: Path
    lines: list[str]
    jobs: int
    cluster: str | None

    def spread(self, task: "Task[_Run, _Outcome]", runs: Sequence[_Run]) -> Iterator[_Outcome]:
        from shopwolf.adapters.compare import spread

        print(f"Replaying {self.log}: {len(runs)} runs.", file=sys.stderr)
        if self.cluster is not None:
            return spread.on_cluster(task, runs, self.shop, self.lines, self.cluster)
        warm_up(self.shop)
        return spread.locally(task, runs, self.shop, self.lines, self.jobs)

    def warn(self, warning: str) -> None:
        print(f"warning: {self.log}: {warning}", file=sys.stderr)


def _as_planned(work: _Work, runs: "Sequence[Run]") -> tuple[str, str]:
    from shopwolf.adapters.compare import figures, report
    from shopwolf.adapters.compare.runs import replay_run

    done: dict[Run, Outcome] = {}
    for outcome in work.spread(replay_run, runs):
        if not done:
            for warning in outcome.warnings:
                work.warn(warning)
            if not outcome.summary["events"]["accepted"]:
                raise InputError(f"{work.log}: holds no event that this shop accepts")
        done[run := outcome.run] = outcome
        print(f"[{len(done)}/{len(runs)}] {run.variant}, seed {run.seed}", file=sys.stderr)
    rows = figures.rows_of([done[run] for run in runs])
    return f"{figures.table(rows)}\n\n{figures.verdict(rows)}", report.render(rows, work.log.name)


def _under_noise(work: _Work, runs: "Sequence[Run]", sigma: float) -> tuple[str, str]:
    from shopwolf.adapters.compare import floor_report, floor_runs

    if not (history := floor_runs.read_history(work.shop, work.lines, work.warn)):
        raise InputError(f"{work.log}: holds no order that this shop accepts")
    print("Tuning the ATCS rule.", file=sys.stderr)
    trials = floor_runs.trials_of(runs, work.shop, history, sigma)
    done = {}
    for outcome in work.spread(floor_runs.run_trial, trials):
        done[trial := outcome.trial] = outcome
        print(f"[{len(done)}/{len(trials)}] {trial.label}, seed {trial.run.seed}", file=sys.stderr)
    comparison = floor_report.Comparison([done[trial] for trial in trials])
    return comparison.text(), comparison.page(work.shop.name, work.log.name)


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
