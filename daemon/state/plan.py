"""A plan's operations with their indexes, which pass from state to state with the plan."""

from bisect import bisect_left, insort
from collections.abc import Callable, Collection, Iterable
from functools import cached_property
from operator import attrgetter, itemgetter

from shopwolf.solver.model import Key, Operation

key_of: Callable[[Operation], Key] = attrgetter("order", "batch", "step")

_RANK = attrgetter("start", "end", "machine", "order", "batch", "step")
_ORDER, _MACHINE = itemgetter(0), attrgetter("machine")
# Beyond this share of changed operations, sorting anew is quicker than editing.
_FEW = 0.05

Groups = dict[str, list[Operation]]


class Plan(tuple[Operation, ...]):
    """Operations by start, in one fixed order so that equal plans compare equal.

    Each index is built when it is first read, and is read only.
    """

    @cached_property
    def by_key(self) -> dict[Key, Operation]:
        return dict(zip(map(key_of, self), self, strict=True))

    @cached_property
    def by_order(self) -> Groups:
        return _grouped(self, _ORDER)

    @cached_property
    def by_machine(self) -> Groups:
        return _grouped(self, _MACHINE)

    @cached_property
    def ends(self) -> dict[str, int]:
        """When each order's last operation ends."""
        return {order: _last_end(operations) for order, operations in self.by_order.items()}

    def edited(self, put: Collection[Operation] = (), removed: Iterable[Key] = ()) -> "Plan":
        """The plan with these operations added or replaced, and those taken out."""
        keys = {*map(key_of, put), *removed}
        old = [self.by_key[key] for key in keys if key in self.by_key]
        if not old and not put:
            return self
        if len(keys) > _FEW * len(self):
            return in_order([*(op for op in self if key_of(op) not in keys), *put])
        plan = Plan(_edited(self, old, put))
        plan.by_key = dict(self.by_key)
        for op in old:
            del plan.by_key[op.key]
        plan.by_key.update((op.key, op) for op in put)
        plan.by_order = _regrouped(self.by_order, _ORDER, old, put)
        plan.by_machine = _regrouped(self.by_machine, _MACHINE, old, put)
        plan.ends = dict(self.ends)
        for order in {key[0] for key in keys}:
            plan.ends.pop(order, None)
            if order in plan.by_order:
                plan.ends[order] = _last_end(plan.by_order[order])
        return plan

    def becoming(self, operations: Iterable[Operation]) -> "Plan":
        """The plan of just these operations. It is this very plan if nothing differs."""
        new, known = list(operations), self.by_key
        keys = list(map(key_of, new))
        pairs = zip(new, map(known.get, keys), strict=True)
        put = [op for op, old in pairs if op is not old and op != old]
        if len(put) > _FEW * len(self):
            return in_order(new)
        added = sum(op.key not in known for op in put)
        return self.edited(put, () if len(new) == len(self) + added else known.keys() - set(keys))


def in_order(operations: Iterable[Operation]) -> Plan:
    return Plan(sorted(operations, key=_RANK))


def _last_end(operations: Iterable[Operation]) -> int:
    return max([op.end for op in operations])


def _grouped(operations: Iterable[Operation], name: Callable[[Operation], str]) -> Groups:
    groups: Groups = {}
    for op in operations:
        groups.setdefault(name(op), []).append(op)
    return groups


def _edited(
    operations: Iterable[Operation], old: Iterable[Operation], new: Iterable[Operation]
) -> list[Operation]:
    edited = list(operations)
    for op in old:
        del edited[bisect_left(edited, _RANK(op), key=_RANK)]
    for op in new:
        insort(edited, op, key=_RANK)
    return edited


def _regrouped(
    groups: Groups,
    name: Callable[[Operation], str],
    old: Iterable[Operation],
    new: Iterable[Operation],
) -> Groups:
    groups, going, coming = dict(groups), _grouped(old, name), _grouped(new, name)
    for group in {*going, *coming}:
        groups[group] = _edited(groups.get(group, ()), going.get(group, ()), coming.get(group, ()))
        if not groups[group]:
            del groups[group]
    return groups
