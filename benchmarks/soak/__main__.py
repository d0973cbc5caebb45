"""Is any event lost or applied twice while the daemon is killed and the broker restarts?

    python -m benchmarks.soak [--events 100000] [--kills 300] [--restarts 10] [--burst 5000]

Every kind of event goes over the bus, and a planner commits a draft over HTTP beside each fault.
A fault strikes at a seeded moment while its share of the events is under way, and every fourth
during the commit. Every other restart of the broker is a SIGKILL.

Losses and doubles are counted from the decisions that a subscriber heard, and each plan is held
against the senders' own books. `--replay` also repeats the whole run from the journal. Then a
fresh daemon gets a burst of single messages. Exits 1 on any finding.
"""

import argparse
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import islice
from random import Random
from threading import Event
from time import monotonic, sleep

import httpx
from rich.console import Console
from rich.progress import track

from benchmarks.live import PREFIX, Plant, live_plant
from benchmarks.report import print_table, yes_or_no
from benchmarks.soak.audit import Document, audit
from benchmarks.soak.events import Sending, drafted, every_event
from benchmarks.soak.forked import ForkedDaemon
from benchmarks.soak.sender import Repeater, commit_draft
from shopwolf.adapters.files.shopfile import load_shop
from shopwolf.adapters.journal.folder import default_folder
from shopwolf.adapters.replay.run import Replay
from tests.support.broker import DURABLE, wait_until
from tests.support.daemon import START_TIMEOUT
from tests.support.engines import exported
from tests.support.listener import Listener

SHOP = """
name = "soak"
stages = [{ name = "cut", machines = ["C1", "C2"] }, { name = "polish", machines = ["P1", "P2"] }]
products.A.times = { C1 = 20, C2 = 25, polish = 20 }
products.B.times = { cut = 15, P1 = 20, P2 = 25 }
policy = { name = "always", progress = "reported" }
solver = { time_limit = "0.05s", threads = 1 }
mqtt.gather = "0.04s"
"""
SENDING_SECONDS = 0.5
COMMIT_SECONDS = 0.1
RECEIPTS_A_SECOND = 500
FINDINGS = (
    "Events lost",
    "Events applied twice",
    "Plans that differ from the sender's books",
    "Revisions that name two plans",
)
LAST = Sending({"id": "last", "type": "plan.requested"}, "last")

Row = list[object]


def strike(plant: Plant, fault: str) -> None:
    if fault == "kill daemon":
        plant.daemon.kill()
        plant.daemon.start()
    else:
        (plant.broker.kill if fault == "kill broker" else plant.broker.stop)()
        plant.broker.start()


def send_evenly(sender: Repeater, sendings: list[Sending], pause: float) -> None:
    for sending in sendings:
        sender.unsent.append(sending)
        sender.work()
        sleep(pause)


def soak(count: int, kills: int, restarts: int, *, replay: bool) -> list[Row]:
    draw, sent, unanswered = Random(1), list(islice(every_event(), count)), 0
    faults = ["kill daemon"] * kills + [
        ("kill broker", "stop broker")[n % 2] for n in range(restarts)
    ]
    draw.shuffle(faults)
    with (
        live_plant(SHOP, ["receipts"], *DURABLE, kind=ForkedDaemon) as plant,
        Listener(plant.broker.url, PREFIX, ["decisions", "plan"], session="witness") as witness,
        httpx.Client(trust_env=False, timeout=60) as client,
        ThreadPoolExecutor(1) as planner,
    ):
        sender = Repeater(plant.erp)
        for turn, fault in enumerate(track(faults, "Faults", console=Console(stderr=True))):
            share = sent[turn * count // len(faults) : (turn + 1) * count // len(faults)]
            sent += (draft := drafted(turn))
            committing, position = Event(), draw.randrange(len(share))
            drafting = partial(commit_draft, plant.daemon, client, draft, committing)
            pause, is_aimed = SENDING_SECONDS / len(share), turn % 4 == 0
            commit = None if is_aimed else planner.submit(drafting)
            send_evenly(sender, share[:position], pause)
            if commit is None:
                commit = planner.submit(drafting)
                committing.wait(START_TIMEOUT)
                sleep(draw.uniform(0, COMMIT_SECONDS))
            strike(plant, fault)
            send_evenly(sender, share[position:], pause)
            wait_until(sender.work, lambda: f"receipts after: {plant.daemon.output}")
            unanswered += commit.result()
        sender.unsent.append(LAST)
        wait_until(sender.work, "the last receipt")
        revision = witness.wait("decisions", lambda got: "last" in got["events"])["revision"]
        witness.wait("plan", lambda got: got["revision"] >= revision)
        plant.daemon.stop()
        plans, decisions = witness.seen("plan"), witness.seen("decisions")
        found = dict(zip(FINDINGS, audit([s.booking for s in sent], decisions, plans), strict=True))
        if replay:
            found["Plans that a replay does not repeat"] = not_repeated(plant, plans)
    print_table(
        [
            "Events",
            "Drafts",
            "Commits cut off",
            "SIGKILLs",
            "Broker restarts",
            "Repeats sent",
            "Plans heard",
        ],
        [[len(sent), len(faults), unanswered, kills, restarts, sender.repeats, len(plans)]],
    )
    return [[name, n, 0, yes_or_no(n == 0)] for name, n in found.items()]


def not_repeated(plant: Plant, plans: list[Document]) -> int:
    heard, log = (
        {plan["revision"]: plan for plan in plans},
        exported(default_folder(plant.shop_path)),
    )
    last = max(heard)
    for turn in Replay(load_shop(plant.shop_path), log, repeat=True):
        if turn.state.revision > last:
            break
        if turn.state.revision in heard and turn.plan == heard[turn.state.revision]:
            del heard[turn.state.revision]
    return len(heard)


def burst(count: int) -> Row:
    """From the first publication to the last receipt, while the daemon plans as it goes."""
    with live_plant(SHOP, ["receipts"]) as plant:
        began = monotonic()
        for sending in islice(every_event(), count):
            plant.erp.publish("orders/burst", sending.event, confirm=False)
        wait_until(lambda: len(plant.erp.raw("receipts")) >= count, "the burst's receipts")
        rate = count / (plant.erp.raw("receipts")[-1][0] - began)
        accepted = {got["id"] for got in plant.erp.seen("receipts") if got["status"] == "accepted"}
    if len(accepted) != count:
        raise SystemExit(f"only {len(accepted)} of the burst's {count} events were accepted")
    name = f"Receipts a second in a burst of {count}"
    return [name, round(rate), f"{RECEIPTS_A_SECOND} or more", yes_or_no(rate >= RECEIPTS_A_SECOND)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--events", type=int, default=100_000)
    parser.add_argument("--kills", type=int, default=300)
    parser.add_argument("--restarts", type=int, default=10)
    parser.add_argument("--burst", type=int, default=5_000, help="0 for none")
    parser.add_argument("--replay", action="store_true", help="takes as long again")
    flags = parser.parse_args()
    if not 0 < flags.kills + flags.restarts <= flags.events:
        parser.error("needs at least one fault, and an event for each")
    rows = soak(flags.events, flags.kills, flags.restarts, replay=flags.replay)
    bursts = [burst(flags.burst)] if flags.burst else []
    print_table(["Measure", "Result", "Target", "Met"], rows + bursts)
    sys.exit(any(found for _, found, *_ in rows))


if __name__ == "__main__":
    main()
