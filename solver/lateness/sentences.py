"""A late order's losses, in words for a planner."""

from collections import Counter
from collections.abc import Sequence
from typing import Literal

from typing_extensions import TypedDict

from shopwolf.config.shop import Shop
from shopwolf.config.times import HOUR, wall_time
from shopwolf.solver.availability import lost_machines
from shopwolf.solver.lateness.waits import Loss, Queues, Wait
from shopwolf.solver.model import Problem

Cause = Literal["impossible", "queue", "closed", "breakdown", "delay", "setup", "resource", "pin"]

# For each kind of loss: its cause, its sentence, and how it is named beside a larger one.
_WORDS: dict[Loss, tuple[Cause, str, str]] = {
    "closed": (
        "closed",
        "It stands for {hours} while {machine} is closed{detail}.",
        "to closed hours",
    ),
    "down": ("breakdown", "It loses {hours} to a breakdown of {machine}.", "to breakdowns"),
    "queue": ("queue", "It waits {hours} at {machine} behind {detail}.", "in queues"),
    "own": (
        "queue",
        "It waits {hours} at {machine} behind its own batches.",
        "behind its own batches",
    ),
    "setup": ("setup", "It waits {hours} at {machine} for its changeover or set-up.", "to set-ups"),
    "resource": ("resource", "It waits {hours} at {machine} for {detail}.", "to tools and crews"),
    "pin": (
        "pin",
        "It waits {hours} at {machine}, where it is pinned to start on {detail}.",
        "to pins",
    ),
    "earlier": (
        "delay",
        "It had already waited {hours} at {machine} when this cycle began.",
        "in waits before this cycle",
    ),
    "idle": ("delay", "It starts on {machine} {hours} after it could have.", "to late starts"),
    "overrun": ("delay", "Its work on {machine} took {hours} longer than planned.", "to overruns"),
}
# A further loss is named if it makes up this share of the lateness.
_WORTH_NAMING = 0.1


class LateReason(TypedDict):
    """The main cause of an order's lateness, in words for a planner."""

    cause: Cause
    machine: str | None
    behind: list[str]
    why: str


def hours(seconds: int) -> str:
    return f"{seconds / HOUR:.1f} h" if seconds >= HOUR else f"{-(-seconds // 60)} min"


def because(
    cause: Cause, why: str, machine: str | None = None, behind: Sequence[str] = ()
) -> LateReason:
    return {"cause": cause, "machine": machine, "behind": list(behind), "why": why}


def for_loss(problem: Problem, queues: Queues, kind: Loss, waits: Sequence[Wait]) -> LateReason:
    """Names the step at which most of it is lost."""
    wait = max(waits, key=lambda wait: wait.lost[kind])
    op, detail, behind = wait.op, "", wait.holders if kind == "resource" else ()
    if kind == "queue":
        behind, more = queues.ahead_of(wait)
        detail = ", ".join(behind) + " and others" * more or "other orders"
    elif kind == "resource":
        detail = (
            f"{wait.resource}, which is with {', '.join(behind)}" if behind else f"{wait.resource}"
        )
    elif kind == "pin":
        detail = wall_time(op.start, problem.shop.zone)
    found = _worded(kind, wait, waits, detail, behind)
    lost = lost_machines(problem).intersection(wait.step.piece_times if wait.step else ())
    if kind == "queue" and lost:
        found["why"] += f" It could use {' or '.join(sorted(lost))}, but for a breakdown."
    return found


def for_downtime_without_end(problem: Problem, waits: Sequence[Wait]) -> LateReason | None:
    """The plan only guesses how long that lasts, so no hours are named."""
    op = max(waits, key=lambda wait: wait.lost["down"]).op
    for down, up in problem.outages.get(op.machine, ()):
        if up is None and problem.now < down < op.end:
            stop = f"{op.machine} goes down on {wall_time(down, problem.shop.zone)}"
            return because(
                "breakdown", f"It cannot end before {stop}, until further notice.", op.machine
            )
    return None


def for_closed_hours(shop: Shop, waits: Sequence[Wait]) -> LateReason:
    wait = max(waits, key=lambda wait: wait.lost["closed"])
    machine, step = wait.op.machine, wait.step
    if not wait.lost["closed"]:
        wait = max(waits, key=lambda wait: wait.op.end - wait.arrival)
        why = f"Its own work takes {hours(wait.op.end - wait.arrival)} on {wait.op.machine}."
        return because("delay", why, wait.op.machine)
    if step and not step.pause:
        waited = f"waits {hours(wait.lost['closed'])} for open hours that it fits into"
        return because("closed", f"It cannot pause at {machine}, and {waited}.", machine)
    crews = [name for name in (step.uses if step else ()) if shop.resources[name].calendar]
    return _worded("closed", wait, waits, f" or {' or '.join(crews)} is off shift" * bool(crews))


def other_losses(lost: Counter[Loss], late: int) -> str:
    """A sentence to add where the main loss leaves most of the lateness unexplained."""
    named = [
        f"{hours(seconds)} {_WORDS[kind][2]}"
        for kind, seconds in lost.most_common(2)
        if seconds >= _WORTH_NAMING * late
    ]
    return f" It also loses {' and '.join(named)}." if named else ""


def _worded(
    kind: Loss, wait: Wait, waits: Sequence[Wait], detail: str, behind: Sequence[str] = ()
) -> LateReason:
    cause, sentence, _ = _WORDS[kind]
    here, in_all = hours(wait.lost[kind]), hours(sum(one.lost[kind] for one in waits))
    why = sentence.format(hours=here, machine=wait.op.machine, detail=detail)
    if in_all != here:
        why += f" Over all its steps, this cause costs it {in_all}."
    return because(cause, why, wait.op.machine, behind)
