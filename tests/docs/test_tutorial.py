"""Follows the tutorial as written, but on free ports, from the shop file to Prometheus."""

import json
import re
from contextlib import ExitStack
from shutil import copytree

from tests.deploy.files import DEPLOY, ROOT, system_program
from tests.docs.pages import FENCE, another_terminal, run, wait_for
from tests.support.broker import free_port
from tests.support.daemon import http_get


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
            elif "NOPE" in script:
                assert "unknown_product" in run(f"! {script}", tmp_path, **variables)
            else:
                run(script, tmp_path, **variables)
        wait_for(process, f"http://{daemon}/api/plan", "RUSH-1")
        plan = json.loads(http_get(f"http://{daemon}/api/plan"))

    assert len(plan["orders"]) == 11
    assert (tmp_path / "plan.svg").exists()
