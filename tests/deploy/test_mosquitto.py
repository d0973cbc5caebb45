"""The shipped broker set-up under a real Mosquitto, with a daemon for each of two lines.

Only the listener's address, the account that it runs under and the pace of saving are changed.
"""

import getpass
import os
import shutil
import subprocess
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

from shopwolf.config import sample
from tests.contracts.asyncapi import OUTPUTS
from tests.contracts.published import ASYNCAPI, channel_of, payload_validator, validator
from tests.deploy.files import DEPLOY, check, system_program
from tests.support.broker import TIMEOUT, free_port, wait_until
from tests.support.daemon import SHOPWOLF, DaemonProcess
from tests.support.listener import Listener

LINES = ("gears", "shafts")
PASSWORDS = {user: f"{user}-secret" for user in (*LINES, "erp", "floor")}


class Plant:
    def __init__(self, folder, autosave_seconds=30):
        self.folder, self.port = folder, free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"
        (folder / "data").mkdir()
        config = shutil.copytree(DEPLOY / "mosquitto", folder / "config") / "mosquitto.conf"
        local = f"user {getpass.getuser()}\nlistener {self.port} 127.0.0.1"
        assert "\nlistener 1883\n" in config.read_text()
        text = config.read_text().replace("listener 1883", local)
        config.write_text(text.replace("_interval 30", f"_interval {autosave_seconds}"))

    @contextmanager
    def broker(self):
        """Ends by SIGKILL, which leaves it no time to save."""
        path = f"{Path(system_program('mosquitto')).parent}{os.pathsep}{os.environ['PATH']}"
        logins = "".join(f"{user}:{password}\n" for user, password in PASSWORDS.items())
        log, env = self.folder / "mosquitto.log", {"PATH": path, "MQTT_LOGINS": logins}
        with log.open("w") as errors:
            command = ["sh", "config/start.sh"]
            process = subprocess.Popen(command, cwd=self.folder, env=env, stderr=errors)
        try:
            wait_until(lambda: " running" in log.read_text(), log.read_text)
            yield
        finally:
            process.kill()
            process.wait(TIMEOUT)

    def daemon(self, line):
        shop = self.folder / f"{line}.toml"
        shop.write_text(sample.shop_text().replace('name = "gears"', f'name = "{line}"'))
        return DaemonProcess(shop, self.url, "--effort", 200, env=login(line))

    def client(self, user, line):
        return Listener(self.url, f"shopwolf/{line}", login=(user, PASSWORDS[user]))

    def publish(self, topic, *options):
        """What the broker tells a publisher; in MQTT 5 that includes a refusal."""
        command = [system_program("mosquitto_pub"), "-h", "127.0.0.1", "-p", str(self.port)]
        command += ["-V", "5", "-q", "1", "-t", f"shopwolf/{topic}", "-n", *options]
        return subprocess.run(command, capture_output=True, text=True, timeout=TIMEOUT).stderr


def login(user):
    return {"SHOPWOLF_MQTT__USERNAME": user, "SHOPWOLF_MQTT__PASSWORD": PASSWORDS[user]}


def order(name):
    return {"id": name, "order": name, "product": "M001", "quantity": 80}


def orders_in(plan):
    return [one["order"] for one in plan["orders"]]


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    plant = Plant(tmp_path_factory.mktemp("plant"))
    with plant.broker(), ExitStack() as stack:
        for daemon in [stack.enter_context(plant.daemon(line)) for line in LINES]:
            daemon.wait_ready()
        yield plant


def test_two_lines_share_a_broker_and_all_they_publish_follows_the_contract(plant):
    for line in LINES:
        with plant.client("erp", line) as erp, plant.client(line, line) as everything:
            erp.publish("orders/inserted", order(f"{line}-1"))
            assert orders_in(erp.wait("plan", orders_in)) == [f"{line}-1"]
            late = {"order": f"{line}-1", "due_in": 1}
            erp.publish("orders/expedited", [late, {"id": "bad"}])
            assert erp.receipt("bad")["status"] == "rejected"
            everything.wait("plan", lambda plan: "late_reason" in str(plan))
            with plant.client("floor", line) as floor:
                floor.publish("floor/L1", {"id": "down", "type": "machine.down", "machine": "L1"})
                assert floor.receipt("down")["status"] == "accepted"
                floor.wait("machines/L1/queue")
            everything.wait("plan", lambda plan: plan.get("outages"))
            for suffix in (channel.topic.format(machine="L1") for channel in OUTPUTS):
                everything.wait(suffix)
                contract = payload_validator(ASYNCAPI["channels"][channel_of(suffix)])
                for message in everything.seen(suffix):
                    contract.validate(message)
            validator("event").validate(everything.wait("floor/L1"))


def test_a_lines_login_passes_the_doctor(plant):
    shop = plant.folder / "gears.toml"
    check(*SHOPWOLF, "doctor", shop, "--broker", plant.url, env=os.environ | login("gears"))


@pytest.mark.parametrize(
    ("user", "topic", "may"),
    [
        ("erp", "shafts/commands/plan", True),
        ("erp", "gears/plan", False),
        ("floor", "gears/floor/L1", True),
        ("floor", "gears/orders/inserted", False),
        ("gears", "shafts/orders/inserted", False),
    ],
)
def test_each_login_may_publish_its_own_topics_only(plant, user, topic, may):
    answer = plant.publish(topic, "-u", user, "-P", PASSWORDS[user])
    assert answer == "" if may else "not authorized" in answer.lower()


@pytest.mark.parametrize("options", [(), ("-u", "erp", "-P", "wrong")])
def test_nobody_gets_in_without_the_right_password(plant, options):
    assert "not authori" in plant.publish("gears/orders/inserted", *options).lower()


def test_the_broker_does_not_save_for_each_message(plant):
    log = plant.folder / "mosquitto.log"
    before = log.read_text().count("Saving in-memory database")
    with plant.client("erp", "gears") as erp:
        for _ in range(50):
            erp.publish("orders/inserted", b"")
    assert log.read_text().count("Saving in-memory database") - before < 5


def test_over_1000_messages_for_an_absent_daemon_outlast_a_killed_broker(tmp_path):
    plant, saved = Plant(tmp_path, autosave_seconds=1), tmp_path / "data/mosquitto.db"
    with plant.broker():
        with plant.daemon("gears") as daemon:
            daemon.wait_ready()
        with plant.client("erp", "gears") as erp:
            for _ in range(1000):
                erp.publish("orders/inserted", b"", confirm=False)
            erp.publish("orders/inserted", order("the-last"))
        wait_until(lambda: saved.exists() and b"the-last" in saved.read_bytes(), "a save")
    with plant.broker(), plant.client("erp", "gears") as erp, plant.daemon("gears"):
        assert erp.receipt("the-last")["status"] == "accepted"
    assert b"secret" not in (tmp_path / "data/passwords").read_bytes()
