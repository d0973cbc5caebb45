"""Tells what the daemon does, in the daemon's own figures and sentences."""

import shlex
import shutil
import sysconfig
from collections import Counter
from datetime import datetime
from queue import SimpleQueue
from textwrap import fill
from typing import get_args

from rich.console import Console
from rich.text import Text

from shopwolf.adapters.demo.story import Story
from shopwolf.adapters.engine.observer import Observer
from shopwolf.adapters.plans.timeline import closed_hours, instant, plan_span
from shopwolf.daemon.decide import Decided
from shopwolf.daemon.messages.documents import Decision, Mode, PlanDocument, Receipt
from shopwolf.daemon.state.state import State

SCRIPTED = "demo-"  # begins the ids of the story's own events

_WIDTH = 100
_INDENT = " " * len("Mon 06:00  ")
_COLOURS: dict[Mode, str] = {
    "none": "green",
    "left_shift": "cyan",
    "partial": "yellow",
    "complete": "magenta",
    "repair": "red",
}


def program() -> str:
    """How to call Shopwolf: `make demo` installs it where the PATH does not lead."""
    if shutil.which("shopwolf"):
        return "shopwolf"
    return shlex.quote(shutil.which("shopwolf", path=sysconfig.get_path("scripts")) or "shopwolf")


class Narrator(Observer):
    """Listens on the engine's threads, and speaks only on the caller's."""

    def __init__(self, story: Story) -> None:
        self.answered: set[str | int | None] = set()
        self.heard_until = 0
        self._story, self._shop_file = story, story.shop_file()
        self._console = Console(soft_wrap=True, highlight=False, markup=False, emoji=False)
        self._untold: SimpleQueue[Decided] = SimpleQueue()
        self._modes: Counter[Mode] = Counter()
        self._cycle_ends = 0
        self._last_s: float | None = None

    def on_receipt(self, event_type: str | None, receipt: Receipt) -> None:
        self.answered.add(receipt["id"])

    def on_step(self, step: Decided, seconds: float) -> None:
        self._untold.put(step)
        self.heard_until = step.state.time

    def say(self, text: str) -> None:
        self._console.print(text)

    def introduce(self, web_url: str, broker_url: str) -> None:
        shop = self._shop_file
        self.say(
            f"A synthetic {self._story.title}: {len(shop.products)} products, "
            f"{len(shop.stages)} stages and {len(shop.stage_of)} machines, on a fast clock.\n"
            "S is the disturbed work, weighted by urgency, over the time left in the cycle.\n"
            "Up to 100 % the plan stays; above that it is shifted, filled in or made anew.\n\n"
            f"Board    {web_url}\nMetrics  {web_url}/metrics\nBroker   {broker_url}\n"
        )
        self.invite(broker_url)

    def invite(self, broker_url: str) -> None:
        self.say(
            "Send an order of your own from the board, or from another terminal:\n"
            f"  {program()} send --broker {broker_url} --prefix {self._shop_file.prefix} "
            f"order.inserted order=MY-1 {self._story.your_order}"
        )

    def tell(self, time: int, news: str) -> None:
        moment = datetime.fromtimestamp(time, self._shop_file.zone)
        self._console.print(Text.assemble((f"\n{moment:%a %H:%M}  ", "dim"), (news, "bold")))

    def catch_up(self) -> None:
        """Tell the decisions made since the last call."""
        while not self._untold.empty():
            step = self._untold.get()
            for decision in step.decisions:
                self._tell_decision(step.state.time, decision, step.plan)

    def _tell_decision(self, time: int, decision: Decision, plan: PlanDocument | None) -> None:
        mode, trigger = decision["mode"], decision["trigger"]
        self._modes[mode] += 1
        if trigger == "cycle":
            self._cycle_ends += 1
            self.tell(time, "The periodic trigger fires, with no message arriving.")
        elif not all(str(event).startswith(SCRIPTED) for event in decision["events"]):
            self.tell(time, "An event of yours arrives.")
        moved = decision["changes"]["operations_moved"]
        facts = [self._degree(decision), f"trigger: {trigger}", f"{moved} moved"]
        if plan is not None:
            makespan = plan["objectives"]["makespan_hours"]
            facts.append(f"plan {plan['revision']}: {makespan:.1f} h")
        style = f"bold {_COLOURS[mode]}"
        self._console.print(Text.assemble(_INDENT, (f"{mode:<12}", style), " | ".join(facts)))
        self.say(fill(decision["why"], _WIDTH, initial_indent=_INDENT, subsequent_indent=_INDENT))
        if trigger == "start" and plan is not None:
            self.say(_INDENT + self._make_up(plan))

    def _degree(self, decision: Decision) -> str:
        """A cycle's end measures no S of its own, so it is told with the last one."""
        if decision["s"] is not None:
            self._last_s = decision["s"]
            return f"S = {100 * self._last_s:.1f} %"
        if decision["trigger"] == "cycle" and self._last_s is not None:
            return f"S last {100 * self._last_s:.1f} %"
        return "no S"

    def _make_up(self, plan: PlanDocument) -> str:
        operations = plan["operations"]
        closed = closed_hours(self._shop_file.shop, *plan_span(plan))
        changeovers = sum(op["changeover_start"] is not None for op in operations)
        paused = sum(
            op["machine"] in machines and instant(op["start"]) < closes < instant(op["end"])
            for op in operations
            for (closes, _), machines in closed.items()
        )
        has_setups = any(
            step.setup for one in self._shop_file.routes.values() for step in one.steps
        )
        kind = "set-ups or changeovers" if has_setups else "changeovers"
        return (
            f"{len(operations)} operations, with {changeovers} {kind} "
            f"and {paused} pauses between shifts."
        )

    def sum_up(self, state: State) -> None:
        modes = ", ".join(f"{self._modes[mode]} {mode}" for mode in get_args(Mode))
        late = sum(state.lateness(order) > 0 for order in state.orders)
        self._console.print("\nSummary", style="bold")
        self.say(
            f"  {self._modes.total()} decisions: {modes}\n"
            f"  {self._cycle_ends} by the periodic trigger\n"
            f"  {state.revision} plans; the last has {len(state.orders)} orders, {late} late"
        )
