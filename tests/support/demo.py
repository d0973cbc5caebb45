"""The real `shopwolf demo` as a child process."""

import re
import subprocess

from tests.support.broker import TIMEOUT, wait_until
from tests.support.daemon import SHOPWOLF, START_TIMEOUT


class DemoProcess:
    def __init__(self, folder, *flags):
        self._output = folder / "demo.txt"
        with self._output.open("w") as output:
            command = [*SHOPWOLF, "demo", *flags]
            self.process = subprocess.Popen(command, stdout=output, stderr=subprocess.STDOUT)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait(TIMEOUT)

    @property
    def output(self):
        return self._output.read_text()

    def wait_for(self, pattern):
        def found():
            has_ended = self.process.poll() is not None
            match = re.search(pattern, self.output, re.DOTALL)
            assert match or not has_ended, self.output
            return match

        return wait_until(found, lambda: f"{pattern!r} in:\n{self.output}", START_TIMEOUT)

    def address(self, name):
        """Of the "Board" or the "Broker"."""
        return self.wait_for(rf"{name} +(\S+)\n")[1]
