"""`shopwolf run` in a process that is forked with its modules and kernels loaded.

Loading is most of a start, and comes before the journal is opened. So each start is as real as
any other, and hundreds of them fit into minutes.
"""

import multiprocessing
import os
import sys
from pathlib import Path

from shopwolf.adapters.cli.start import main
from tests.support.daemon import SHOPWOLF, DaemonProcess

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(["benchmarks.soak.preloaded", __name__])


class _Child:
    """As much of `Popen` as a `DaemonProcess` uses."""

    def __init__(self, words: list[str], log: Path) -> None:
        self._process = _FORKS.Process(target=_run, args=(words, log))
        self._process.start()
        self.kill, self.terminate = self._process.kill, self._process.terminate

    def poll(self) -> int | None:
        return self._process.exitcode

    def wait(self, timeout: float) -> int | None:
        self._process.join(timeout)
        return self.poll()


class ForkedDaemon(DaemonProcess):
    def start(self) -> None:
        self._log.write_text("")
        self.process = _Child(list(map(str, self._command[len(SHOPWOLF) :])), self._log)


def _run(words: list[str], log: Path) -> None:
    with log.open("a") as file:
        for stream in (sys.stdout, sys.stderr):
            os.dup2(file.fileno(), stream.fileno())
    sys.argv = ["shopwolf", *words]
    main()
