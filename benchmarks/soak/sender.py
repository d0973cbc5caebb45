"""The senders of the soak, and how they repeat: an order system, and a planner with drafts."""

import json
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from threading import Event
from time import monotonic, sleep

import httpx

from benchmarks.soak.events import Sending
from tests.support.daemon import START_TIMEOUT, DaemonProcess
from tests.support.listener import Listener

REPEAT_SECONDS = 1.0
WINDOW = 200


class Repeater:
    """Repeats whatever has no receipt. An order's next event waits for the receipt of its last."""

    def __init__(self, erp: Listener) -> None:
        self.unsent: deque[Sending] = deque()
        self.repeats = 0
        self._erp = erp
        self._open: dict[str, tuple[Sending, float]] = {}
        self._heard = 0

    def work(self) -> bool:
        """Read receipts, repeat and send. Returns whether all is answered."""
        receipts = self._erp.raw("receipts", self._heard)
        self._heard += len(receipts)
        for receipt in (json.loads(payload) for _, payload in receipts):
            if receipt["status"] == "rejected":
                raise SystemExit(f"a sound event was rejected: {receipt}")
            self._open.pop(receipt["id"], None)
        if self._erp.subscribed.is_set():
            self._repeat()
            self._admit()
        return not self.unsent and not self._open

    def _repeat(self) -> None:
        for sending, sent in list(self._open.values()):
            if monotonic() > sent + REPEAT_SECONDS:
                self.repeats += 1
                self._publish(sending)

    def _admit(self) -> None:
        busy = {sending.subject for sending, _ in self._open.values()}
        while self.unsent and len(self._open) < WINDOW and self.unsent[0].subject not in busy:
            busy.add(self.unsent[0].subject)
            self._publish(self.unsent.popleft())

    def _publish(self, sending: Sending) -> None:
        self._open[sending.event["id"]] = sending, monotonic()
        self._erp.publish("orders/soak", sending.event, confirm=False)


def commit_draft(
    daemon: DaemonProcess, client: httpx.Client, sendings: Sequence[Sending], committing: Event
) -> int:
    """Draft and commit until the events are in. Returns how many commits got no answer."""
    unanswered = 0
    events, give_up = [sending.event for sending in sendings], monotonic() + START_TIMEOUT
    while monotonic() < give_up:
        boards = [entry["board"] for entry in daemon.logs if "board" in entry]
        with suppress(httpx.TransportError):
            if boards and client.get(f"{boards[0]}/readyz").is_success:
                draft = client.post(f"{boards[0]}/api/drafts", json=events).raise_for_status()
                if draft.json()["receipts"][0]["status"] == "duplicate":
                    return unanswered
                committing.set()
                unanswered += 1
                answer = client.post(f"{boards[0]}/api/drafts/{draft.json()['id']}/commit")
                unanswered -= 1
                if answer.status_code != 409:
                    answer.raise_for_status()
                    return unanswered
        sleep(0.1)
    raise SystemExit(f"a draft was never committed: {events}")
