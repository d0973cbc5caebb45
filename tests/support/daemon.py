"""The real `shopwolf run` as a child process."""

import json
import os
import signal
import subprocess
import sys
from urllib.request import ProxyHandler, build_opener

from tests.support.broker import TIMEOUT, wait_until

SHOPWOLF = [sys.executable, "-m", "shopwolf.adapters.cli"]
# Room for compiling the kernels on a busy machine.
START_TIMEOUT = 300


class DaemonProcess:
    """Starts on entering. The journal and the log, which each start renews, lie by the shop."""

    def __init__(self, shop_path, broker_url, *flags, env=None):
        self._command = [*SHOPWOLF, "run", shop_path, "--broker", broker_url]
        self._command += ["--http", "127.0.0.1:0", *map(str, flags)]
        self._env = os.environ | (env or {})
        self._log = shop_path.with_suffix(".log")

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()

    def start(self):
        with self._log.open("w") as log:
            self.process = subprocess.Popen(self._command, stdout=log, stderr=log, env=self._env)

    def kill(self):
        self.process.kill()
        self.process.wait(TIMEOUT)

    def stop(self):
        self.process.terminate()
        return self.process.wait(TIMEOUT)

    def reload(self):
        self.process.send_signal(signal.SIGHUP)

    @property
    def output(self):
        return self._log.read_text()

    @property
    def logs(self):
        return [json.loads(line) for line in self.output.split("\n")[:-1] if line.startswith("{")]

    def wait_log(self, text, timeout=START_TIMEOUT):
        """The first log entry whose `event` holds the text."""

        def entry():
            has_ended = self.process.poll() is not None
            found = next((entry for entry in self.logs if text in entry["event"]), None)
            if has_ended and not found:
                raise RuntimeError(f"the daemon ended before {text!r}:\n{self.output}")
            return found

        return wait_until(entry, lambda: f"{text!r} in:\n{self.output}", timeout)

    def wait_ready(self):
        return self.wait_log("connected to the broker")

    @property
    def web_url(self):
        return self.wait_log("starting")["board"]

    def get(self, path):
        return http_get(self.web_url + path)


def http_get(url):
    with build_opener(ProxyHandler({})).open(url, timeout=TIMEOUT) as response:
        return response.read().decode()
