"""Follows the tutorial as written, but on free ports, from the shop file to Prometheus."""

import json
import re
import subprocess
from contextlib import ExitStack, contextmanager, suppress
from shutil import copytree

from tests.deploy.files import DEPLOY, ROOT, system_program
from tests.docs.pages import FENCE, environment, run
from tests.support.broker import TIMEOUT, free_port, wait_until
from tests.support.daemon import START_TIMEOUT, http_get


@contextmanager
def another_terminal(script, folder, variables):
    command = ["bash", "-euc", f"exec {script}"]
    with subprocess.Popen(command, cwd=folder, env=environment() | variables) as process:
        try:
            yield process
        finally:
            process.terminate()
            process.wait(TIMEOUT)


def wait_for(process, url, text=""):
    def answers():
        assert process.poll() is None
        with suppress(OSError):
            return text in http_get(url)

    wait_until(answers, f"{text!r} at {url}", START_TIMEOUT)


def test_the_tutorial_leads_to_a_live_plan_under_monitoring(tmp_path):
    system_program("curl"), system_program("prometheus")
    daemon, prometheus = (f"127.0.0.1:{free_port()}" for _ in range(2))
    page = (ROOT / "docs/tutorial.md").read_text()
    steps = page[page.index("## 2.") : page.index("## 7.")]
    steps = steps.replace("127.0.0.1:9750", daemon).replace("127.0.0.1:9090", prometheus)
    targets = copytree(DEPLOY / "prometheus", tmp_path / "deploy/prometheus") / "targets.yml"
    targets.write_text(targets.read_text().replace("127.0.0.1:9750", daemon))
    variables = {"PROJECT": str(tmp_path), "SHOPWOLF_HTTP__ADDRESS": daemon}
    servers = {
        "shopwolf run": (f"http://{daemon}/readyz",),
        "prometheus": (f"http://{prometheus}/api/v1/rules", "ShopwolfEventsRejected"),
    }
    with ExitStack() as terminals:
        for _, script in FENCE.findall(steps):
            if server := re.match("|".join(servers), script):
                process = terminals.enter_context(another_terminal(script, tmp_path, variables))
                wait_for(process, *servers[server[0]])
            else:
                run(script, tmp_path, **variables)
        wait_for(process, f"http://{daemon}/api/plan", "RUSH-1")
        plan = json.loads(http_get(f"http://{daemon}/api/plan"))

    assert len(plan["orders"]) == 11
    assert (tmp_path / "plan.svg").exists()
