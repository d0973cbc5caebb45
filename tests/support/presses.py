"""Two presses and an oven, with a mould and a setter, small enough to plan by eye. In hours."""

from shopwolf.solver.model import Operation
from tests.support.shops import at, routed_shop, shifts

STAGES = {"press": ["P1", "P2"], "oven": ["O1"]}
CALENDARS = {
    "days": shifts("mon-fri", "08:00", "16:00"),
    "early": shifts("daily", "06:00", "10:00"),
}


def presses(*steps, products=None, **more):
    """Product A takes these steps, which are at the press unless they name a stage."""
    routes = {"A": [{"stage": "press", **step} for step in steps], **(products or {})}
    settings = {"resources": {"mould": {}, "setter": {}}, "calendars": CALENDARS}
    return routed_shop(STAGES, routes, **settings | more)


def op(name, machine, start, end, prepared=None, step=None):
    stage = "oven" if machine == "O1" else "press"
    begun = None if prepared is None else at(prepared)
    return Operation(name, 1, 1, stage, machine, at(start), at(end), begun, step or stage)
