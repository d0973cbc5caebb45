"""Plans for a hybrid flow shop. The names below are public; the modules are not."""

from shopwolf.solver.library import Plan, solve
from shopwolf.solver.model import Objectives, Operation, Order

__all__ = ["Objectives", "Operation", "Order", "Plan", "solve"]
