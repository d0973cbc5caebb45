"""Spreads runs over local processes or a Dask cluster. Outcomes come as they finish."""

import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from multiprocessing import get_context
from typing import TypeVar

from shopwolf.config.errors import InputError
from shopwolf.config.shop import Shop

_CLUSTER_TIMEOUT_SECONDS = 10

Run = TypeVar("Run")
Outcome = TypeVar("Outcome")
Task = Callable[[Run, Shop, Sequence[str]], Outcome]


def locally(
    task: Task[Run, Outcome], runs: Sequence[Run], shop: Shop, lines: Sequence[str], jobs: int
) -> Iterator[Outcome]:
    if (workers := min(jobs, len(runs))) == 1:
        yield from (task(run, shop, lines) for run in runs)
        return
    # A forked child would inherit the search's thread pool without its threads. Ctrl-C ends the
    # children at once, rather than sending them on to the next run.
    interrupt = signal.SIGINT, signal.SIG_DFL
    pool = ProcessPoolExecutor(workers, get_context("spawn"), signal.signal, interrupt)
    try:
        futures = [pool.submit(task, run, shop, lines) for run in runs]
        yield from (future.result() for future in as_completed(futures))
    except BrokenExecutor as error:
        raise ChildProcessError("a replay's process died; try fewer --jobs") from error
    finally:
        pool.shutdown(cancel_futures=True)


def on_cluster(
    task: Task[Run, Outcome], runs: Sequence[Run], shop: Shop, lines: Sequence[str], address: str
) -> Iterator[Outcome]:
    """The workers need this release of Shopwolf, but no files: the shop and log are sent."""
    try:
        import distributed
    except ImportError as error:
        raise InputError("--scheduler: needs Dask: pip install 'shopwolf[dask]'") from error
    try:
        client = distributed.Client(address, timeout=_CLUSTER_TIMEOUT_SECONDS, set_as_default=False)
    except ValueError as error:
        raise InputError(f"--scheduler: {address!r} is no address like tcp://host:8786") from error
    except OSError as error:
        raise ConnectionError(f"no Dask scheduler answers at {address}") from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_CLUSTER_TIMEOUT_SECONDS)
        except TimeoutError as error:
            raise ConnectionError(f"the Dask scheduler at {address} has no workers") from error
        # As one text, so that Dask does not search every line for references to other tasks.
        text = "\n".join(line.rstrip("\r\n") for line in lines)
        futures = [client.submit(_on_text, task, run, shop, text, pure=False) for run in runs]
        loop = client.loop
        yield from (future.result() for future in distributed.as_completed(futures, loop=loop))


def _on_text(task: Task[Run, Outcome], run: Run, shop: Shop, text: str) -> Outcome:
    return task(run, shop, text.split("\n"))
