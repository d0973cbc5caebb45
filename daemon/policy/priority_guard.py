"""Among orders without due dates, a higher priority goes first. No lateness would show that."""

from collections.abc import Collection
from math import inf

from shopwolf.daemon.state.state import State


def outranking(before: State, state: State, names: Collection[str]) -> list[str]:
    """Undated orders behind a lesser one that has not begun, where either priority is news."""
    undated = {
        name: order.priority
        for name, order in state.orders.items()
        if order.due is None and order.status in ("placed", "waiting")
    }
    was = {name: order.priority for name, order in before.orders.items() if order.due is None}
    news = {name for name in names if name in undated and undated[name] != was.get(name)}
    if not news or len(set(undated.values())) == 1:
        return []
    found, least, least_news = [], inf, inf
    for name in sorted(undated, key=lambda name: state.finish(name) or inf):
        if undated[name] > (least if name in news else least_news):
            found.append(name)
        if state.order_state(name, state.time) == "planned":
            least = min(least, undated[name])
            least_news = min(least_news, undated[name]) if name in news else least_news
    return [name for name in found if not state.is_over(name, state.time)]
