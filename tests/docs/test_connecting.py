"""Follows "Connecting a plant" as written: from three exports to a checked plan on the bus."""

import json
from contextlib import ExitStack

from tests.deploy.files import ROOT, system_program
from tests.docs.pages import FENCE, another_terminal, run, wait_for
from tests.support.broker import free_port
from tests.support.listener import Listener


def test_three_exports_lead_to_a_checked_plan_on_the_bus(tmp_path, mosquitto):
    system_program("curl")
    address, broker = f"127.0.0.1:{free_port()}", mosquitto().url
    page = (ROOT / "docs/connecting.md").read_text().replace("127.0.0.1:9750", address)
    variables, printed = {"SHOPWOLF_HTTP__ADDRESS": address}, ""
    with ExitStack() as terminals:
        for language, text in FENCE.findall(
            page.replace("--broker embedded", f"--broker {broker}")
        ):
            if language == "text":
                assert text in printed
            elif text.startswith("shopwolf run"):
                process = terminals.enter_context(another_terminal(text, tmp_path, variables))
                wait_for(process, f"http://{address}/readyz")
            else:
                printed = run(text, tmp_path, **variables)
        with Listener(broker, "shopwolf/routings") as listener:
            plan = listener.wait("plan")

    (tmp_path / "retained.json").write_text(json.dumps(plan))
    run("shopwolf check shop.toml retained.json", tmp_path)
    quantities = {order["order"]: order["quantity"] for order in plan["orders"]}
    assert quantities == {"WO-1": 50, "WO-2": 60, "WO-3": 30, "WO-5": 20}
    steps = [(op["step"], op["machine"]) for op in plan["operations"] if op["order"] == "WO-1"]
    assert sorted(steps) == [("30", "OVEN"), ("40", "L2")]
