"""Is any event lost or applied twice while the daemon is killed and the broker restarts?

    python -m benchmarks.soak [--events 10000] [--kills 100] [--restarts 10] [--burst 5000]

Each fault strikes at a seeded moment while its share of the events is under way. Every other
restart of the broker is a SIGKILL. Losses and doubles are counted from the decisions that a
subscriber heard, and each plan is held against the sender's own books. Then a fresh daemon
gets a burst of single messages. Exits 1 if the promise is broken.
"""

import argparse
import sys
from itertools import islice
from random import Random
from time import monotonic, sleep

from rich.console import Console
from rich.progress import track

from benchmarks.live import PREFIX, Plant, live_plant
from benchmarks.report import print_table, yes_or_no
from benchmarks.soak_audit import audit
from benchmarks.soak_sender import Event, Repeater, order_events
from tests.support.broker import DURABLE, wait_until
from tests.support.listener import Listener

SHOP = """
name = "soak"
stages = [{ name = "cut", machines = ["C1", "C2"] }, { name = "polish", machines = ["P1", "P2"] }]
products.A.times = { C1 = 20, C2 = 25, polish = 20 }
products.B.times = { cut = 15, P1 = 20, P2 = 25 }
policy.name = "always"
solver.time_limit = "0.1s"
mqtt.gather = "0.01s"
"""
SENDING_SECONDS = 0.5
RECEIPTS_A_SECOND = 500
FINDINGS = (
    "Events lost",
    "Events applied twice",
    "Plans that differ from the sender's books",
    "Revisions that name two plans",
)
LAST = {"id": "last", "type": "plan.requested", "order": None}

Row = list[object]


def strike(plant: Plant, fault: str) -> None:
    if fault == "kill daemon":
        plant.daemon.kill()
        plant.daemon.start()
    else:
        (plant.broker.kill if fault == "kill broker" else plant.broker.stop)()
        plant.broker.start()


def send_through(plant: Plant, sender: Repeater, share: list[Event], fault: str, at: int) -> None:
    """Send at an even pace, strike before the event at this position, and get every receipt."""
    for position, event in enumerate(share):
        if position == at:
            strike(plant, fault)
        sender.unsent.append(event)
        sender.work()
        sleep(SENDING_SECONDS / len(share))
    wait_until(sender.work, lambda: f"receipts after: {plant.daemon.output}")


def soak(count: int, kills: int, restarts: int) -> list[Row]:
    draw, events = Random(1), list(islice(order_events(), count))
    faults = ["kill daemon"] * kills + [
        ("kill broker", "stop broker")[n % 2] for n in range(restarts)
    ]
    draw.shuffle(faults)
    with (
        live_plant(SHOP, ["receipts"], *DURABLE) as plant,
        Listener(plant.broker.url, PREFIX, ["decisions", "plan"], session="witness") as witness,
    ):
        sender = Repeater(plant.erp)
        for turn, fault in enumerate(track(faults, "Faults", console=Console(stderr=True))):
            share = events[turn * count // len(faults) : (turn + 1) * count // len(faults)]
            send_through(plant, sender, share, fault, draw.randrange(len(share)))
        sender.unsent.append(LAST)
        wait_until(sender.work, "the last receipt")
        revision = witness.wait("decisions", lambda got: "last" in got["events"])["revision"]
        witness.wait("plan", lambda got: got["revision"] == revision)
    plans = witness.seen("plan")
    found = audit(events, witness.seen("decisions"), plans)
    print_table(
        ["Events", "SIGKILLs", "Broker restarts", "Repeats sent", "Plans heard"],
        [[count, kills, restarts, sender.repeats, len(plans)]],
    )
    return [[name, n, 0, yes_or_no(n == 0)] for name, n in zip(FINDINGS, found, strict=True)]


def burst(count: int) -> Row:
    """From the first publication to the last receipt, while the daemon plans as it goes."""
    with live_plant(SHOP, ["receipts"]) as plant:
        began = monotonic()
        for event in islice(order_events(), count):
            plant.erp.publish("orders/burst", event, confirm=False)
        wait_until(lambda: len(plant.erp.raw("receipts")) >= count, "the burst's receipts")
        rate = count / (plant.erp.raw("receipts")[-1][0] - began)
        accepted = {got["id"] for got in plant.erp.seen("receipts") if got["status"] == "accepted"}
    if len(accepted) != count:
        raise SystemExit(f"only {len(accepted)} of the burst's {count} events were accepted")
    name = f"Receipts a second in a burst of {count}"
    return [name, round(rate), f"{RECEIPTS_A_SECOND} or more", yes_or_no(rate >= RECEIPTS_A_SECOND)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--events", type=int, default=10_000)
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--restarts", type=int, default=10)
    parser.add_argument("--burst", type=int, default=5_000)
    flags = parser.parse_args()
    if not 0 < flags.kills + flags.restarts <= flags.events:
        parser.error("needs at least one fault, and an event for each")
    rows = soak(flags.events, flags.kills, flags.restarts)
    print_table(["Measure", "Result", "Target", "Met"], [*rows, burst(flags.burst)])
    sys.exit(any(found for _, found, *_ in rows))


if __name__ == "__main__":
    main()
