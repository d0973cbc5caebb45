"""What readers on other threads see."""

from dataclasses import dataclass
from functools import cached_property

from shopwolf.adapters.journal.restoring import RECENT_DECISIONS
from shopwolf.config.shop import Shop
from shopwolf.daemon.decide import Decided
from shopwolf.daemon.explain.views import front_points
from shopwolf.daemon.messages.documents import Decision, FrontPoint, PlanDocument
from shopwolf.daemon.state.state import State


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The latest committed step. It is replaced whole, never changed. Newest decision last."""

    state: State
    plan: PlanDocument | None
    previous_plan: PlanDocument | None
    decisions: tuple[Decision, ...]

    @property
    def shop(self) -> Shop:
        return self.state.shop

    @cached_property
    def front(self) -> list[FrontPoint]:
        return front_points(self.state)

    def after(self, step: Decided) -> "Snapshot":
        decisions = (*self.decisions, *step.decisions)[-RECENT_DECISIONS:]
        if step.plan is None:
            return Snapshot(step.state, self.plan, self.previous_plan, decisions)
        return Snapshot(step.state, step.plan, self.plan, decisions)
