"""One machine's next jobs, with all that the person who runs it needs to know of each."""

from itertools import islice
from typing import Any

from shopwolf.adapters.engine.snapshot import Snapshot
from shopwolf.daemon.explain.views import plan_document
from shopwolf.daemon.state.state import State
from shopwolf.solver.model import Operation

SHOWN_JOBS = 20


def machine_jobs(snapshot: Snapshot, machine: str, now: int) -> dict[str, Any]:
    state, shop = snapshot.state, snapshot.shop
    plan = snapshot.plan or plan_document(state)
    orders = {order["order"]: order for order in plan["orders"]}
    queue = [op for op in state.operations if op.machine == machine and not state.is_done(op, now)]
    shown = {op.key: op for op in islice(queue, SHOWN_JOBS)}
    jobs = [
        {**document, **_circumstances(state, op, now), "of": orders[op.order]}
        for document in plan["operations"]
        if document["machine"] == machine
        and (op := shown.get((document["order"], document["batch"], document["step"])))
    ]
    return {
        "shop": shop.name,
        "timezone": shop.timezone,
        "machine": machine,
        "stage": shop.stage_of[machine].name,
        "jobs": jobs,
        "more": len(queue) - len(shown),
        "outages": [
            {"start": start, "end": end}
            for start, end in state.outages.get(machine, ())
            if end is None or end > now
        ],
    }


def _circumstances(state: State, op: Operation, now: int) -> dict[str, Any]:
    """Whether the job runs, where its batch still is, and where it goes next."""
    batch = [other for other in state.by_order[op.order] if other.batch == op.batch]
    place = batch.index(op)
    awaited = next((one for one in batch[:place] if not state.is_done(one, now)), None)
    route = state.shop.route_of(state.orders[op.order])
    step = route.by_name.get(op.step)
    return {
        "running": state.has_started(op, now),
        "family": step and step.family,
        "uses": step.uses if step else (),
        "setup_uses": step.setup_uses if step else (),
        "batches": max(other.batch for other in state.by_order[op.order]),
        "still_at": awaited and awaited.machine,
        "goes_to": next((one.machine for one in batch[place + 1 :]), None),
    }
