"""A plan and a quote in a few lines for a terminal."""

from datetime import date, timedelta

from rich.cells import cell_len

from shopwolf.daemon.messages.documents import OrderDocument, PlanDocument, Promise, Quote

_LISTED_ORDERS = 30
_HEADER = ("Order", "Product", "Quantity", "Due", "Finish", "Late")
_RIGHT_ALIGNED = ("Quantity", "Late")


def summarise(plan: PlanDocument) -> str:
    """The figures, the orders by finish, and why any is blocked or late. Those come first."""
    urgent = sorted(
        plan["orders"], key=lambda o: (o["state"] != "blocked", -o["late_hours"], o["finish"] or "")
    )
    listed = urgent[:_LISTED_ORDERS]
    lines = [*_figures(plan), "", *_columns([_HEADER, *map(_row, listed)])]
    if more := len(urgent) - len(listed):
        lines.append(f"and {more} more, which --out writes")
    if reasons := [f"{order['order']}: {why}" for order in listed if (why := _reason(order))]:
        lines += ["", *reasons]
    return "\n".join(lines)


def _reason(order: OrderDocument) -> str | None:
    if "late_reason" in order:
        return order["late_reason"]["why"]
    if order["state"] in ("blocked", "held"):
        cause = order.get("blocked_reason") or order.get("hold_reason")
        return cause and f"It is {order['state']}: {cause.rstrip('.')}."
    return None


def describe_quote(quote: Quote) -> str:
    lines = [f"As of {_clock(quote['time'])}, revision {quote['revision']}"]
    lines.append(f"With nothing moved: {_promise(quote['without_moving'])}")
    for title, promise in (
        ("By its due date:", quote.get("on_time")),
        ("At the earliest:", quote.get("earliest")),
    ):
        if promise:
            victims = ", ".join(promise["makes_late"]) or "no other order"
            lines.append(f"{title:<20}{_promise(promise)}; makes {victims} late")
    return "\n".join(lines)


def _figures(plan: PlanDocument) -> list[str]:
    objectives, orders = plan["objectives"], plan["orders"]
    late = sum(order["late_hours"] > 0 for order in orders)
    dated = sum(order["due"] is not None for order in orders)
    lines = [
        f"{plan['shop']}: {_count(len(orders), 'order')} in "
        f"{_count(len(plan['operations']), 'operation')}, from {_clock(plan['time'])}",
        f"Makespan            {objectives['makespan_hours']:.2f} h "
        f"(no plan can take under {objectives['makespan_bound_hours']:.2f} h)",
    ]
    if setups := sum(op["changeover_start"] is not None for op in plan["operations"]):
        lines.append(f"Set-ups             {setups}, changeovers included")
    if dated:
        lines += [
            f"Tardiness           {objectives['tardiness_hours']:.2f} h ({late} of {dated} late)",
            f"Delivery deviation  {objectives['delivery_deviation_hours']:.2f} h",
        ]
    return lines


def _row(order: OrderDocument) -> tuple[str, ...]:
    return (
        order["order"],
        order["product"],
        str(order["quantity"]),
        _deadline(order["due"]) if order["due"] else "",
        _clock(order["finish"]) if order["finish"] else order["state"],
        f"{order['late_hours']:.2f} h" if order["late_hours"] else "",
    )


def _columns(rows: list[tuple[str, ...]]) -> list[str]:
    """Padded by hand: a table that fits itself to the terminal would cut ids short."""
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]

    def padded(title: str, text: str, width: int) -> str:
        gap = " " * (width - cell_len(text))
        return gap + text if title in _RIGHT_ALIGNED else text + gap

    return ["  ".join(map(padded, _HEADER, row, widths)).rstrip() for row in rows]


def _promise(promise: Promise) -> str:
    if promise["finish"] is None:
        return "no date, as a machine that it needs is down until further notice or lacks the hours"
    late = f", {promise['late_hours']:.2f} h late" if promise["late_hours"] else ""
    safe = _clock(promise.get("safe_finish") or promise["finish"])
    margin = f" (nine times in ten by {safe})" if safe > _clock(promise["finish"]) else ""
    return f"done {_clock(promise['finish'])}{late}{margin}"


def _clock(instant: str) -> str:
    """RFC 3339 in the shop's zone, cut to what its clock shows."""
    return instant[: len("2026-03-02T08:00")].replace("T", " ")


def _deadline(instant: str) -> str:
    """Midnight ends the day that the planner named."""
    day, time = _clock(instant).split()
    return f"{date.fromisoformat(day) - timedelta(1)} 24:00" if time == "00:00" else f"{day} {time}"


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
