"""What differs between two plans, at a cost that follows the orders touched."""

from shopwolf.daemon.state.plan import Plan
from shopwolf.solver.model import Operation


def differences(before: Plan, after: Plan) -> tuple[list[Operation], list[Operation]]:
    """The operations that only the first plan has, and those that only the second has."""
    old: list[Operation] = []
    new: list[Operation] = []
    for name in () if before is after else {**before.by_order, **after.by_order}:
        was, now = before.by_order.get(name, []), after.by_order.get(name, [])
        if was is not now and was != now:
            shared = set(was).intersection(now)
            old += [op for op in was if op not in shared]
            new += [op for op in now if op not in shared]
    return old, new
