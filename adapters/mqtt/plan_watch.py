"""What a sender learns from the bus: the daemon's plan, and what became of its events."""

import json
from collections.abc import Collection
from contextlib import suppress
from typing import Any
from uuid import uuid4

from shopwolf.adapters.mqtt.client import Session
from shopwolf.adapters.mqtt.connection import Connection
from shopwolf.adapters.mqtt.faults import BusError
from shopwolf.adapters.mqtt.topics import Topics
from shopwolf.daemon.messages.documents import PlanDocument, Receipt


def watch_session() -> Session:
    return Session(f"sync{uuid4().hex[:19]}")


class PlanWatch:
    """`rejections` collects receipts, as an accepted event can be rejected once it is decided."""

    def __init__(self, connection: Connection, topics: Topics, patience: float) -> None:
        self.rejections: dict[object, Receipt] = {}
        self._connection, self._topics, self._patience = connection, topics, patience
        self._latest: dict[str, Any] = {}
        self._decided: set[object] = set()
        self._revision = 0
        # The plan before the status, so that a status without a plan means that there is none.
        for name in ("plan", "status", "decisions", "receipts"):
            if (grant := connection.subscribe(topics.named(name), self._collect)).is_failure:
                raise BusError(
                    f"the broker refused the subscription to {topics.named(name)}: {grant}"
                )

    def plan(self) -> PlanDocument | None:
        """The plan of a daemon that is online; None if it has none yet."""
        if not self._connection.wait(self._is_current, self._patience):
            name = "plan" if self._latest.get("status", {}).get("online") else "status"
            raise BusError(
                f"no online daemon's {name} came on {self._topics.named(name)} for "
                f"{self._patience:g} s, and --sync needs it; nothing was sent"
            )
        plan: PlanDocument | None = self._latest.get("plan")
        if plan and "orders" not in plan:
            raise BusError("the plan is too large to hold its orders; raise mqtt.max_payload")
        return plan

    def listen(self) -> None:
        self._connection.poll(0)
        self._collect()

    def await_plan_with(self, ids: Collection[object]) -> bool:
        """Whether a plan that reflects these accepted events came in time."""

        def has_come() -> bool:
            is_current = self._is_current()
            return is_current and all(one in self._decided or one in self.rejections for one in ids)

        return self._connection.wait(has_come, self._patience)

    def _is_current(self) -> bool:
        self._collect()
        status, plan = self._latest.get("status", {}), self._latest.get("plan", {})
        wanted = max(status.get("revision", 0), self._revision)
        return bool(status.get("online")) and plan.get("revision", 0) >= wanted

    def _collect(self) -> None:
        while self._connection.deliveries:
            self._connection.ack(delivery := self._connection.deliveries.popleft())
            with suppress(ValueError, TypeError, KeyError, RecursionError):
                self._note(self._topics.suffix(delivery.topic), dict(json.loads(delivery.payload)))

    def _note(self, name: str, document: Any) -> None:
        if name == "decisions":
            self._revision = max(self._revision, document["revision"])
            self._decided.update(document["events"])
        elif name != "receipts":
            self._latest[name] = document
        elif document["status"] == "rejected":
            self.rejections[document["id"]] = document
