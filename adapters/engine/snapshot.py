"""What readers on other threads see."""

from dataclasses import dataclass
from functools import cached_property

from shopwolf.adapters.journal.loading import RECENT_DECISIONS, Loaded
from shopwolf.config.shop import Shop
from shopwolf.daemon.decide import Decided
from shopwolf.daemon.explain.views import front_points, plan_document
from shopwolf.daemon.messages.documents import Decision, FrontPoint, PlanDocument
from shopwolf.daemon.state.state import State


class RevisedPlan:
    """One revision. Its document is made when first read, which most reports never need."""

    def __init__(self, state: State, document: PlanDocument | None = None) -> None:
        self.state = state
        self._document = document

    @property
    def document(self) -> PlanDocument:
        if self._document is None:
            self._document = plan_document(self.state)
        return self._document


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The latest committed step. It is replaced whole, never changed. Newest decision last."""

    state: State
    current: RevisedPlan | None
    previous: RevisedPlan | None
    decisions: tuple[Decision, ...]

    @classmethod
    def of(cls, loaded: Loaded) -> "Snapshot":
        """A plan that was published stays word for word, even under a newer release."""
        state, plan = loaded.state, loaded.plan
        document = plan if plan and plan["revision"] == state.revision else None
        current = RevisedPlan(state, document) if state.revision else None
        return cls(state, current, None, tuple(loaded.decisions))

    @property
    def shop(self) -> Shop:
        return self.state.shop

    @property
    def plan(self) -> PlanDocument | None:
        return None if self.current is None else self.current.document

    @property
    def previous_plan(self) -> PlanDocument | None:
        return None if self.previous is None else self.previous.document

    @cached_property
    def front(self) -> list[FrontPoint]:
        return front_points(self.state)

    def after(self, step: Decided) -> "Snapshot":
        decisions = (*self.decisions, *step.decisions)[-RECENT_DECISIONS:]
        plans = self.current, self.previous
        if step.state.revision != self.state.revision:
            plans = RevisedPlan(step.state), self.current
        return Snapshot(step.state, *plans, decisions)
