"""Where the search starts: orders from dispatching rules, and the current plan filled up."""

from collections.abc import Iterator

import numpy as np

from shopwolf.solver.kernels.chain import chain_of
from shopwolf.solver.kernels.gaps import Manner
from shopwolf.solver.kernels.tables import Indices, Timetable
from shopwolf.solver.kernels.timing import new_machines
from shopwolf.solver.kernels.walk import fit_in
from shopwolf.solver.tuned.survey import Survey

_THRIFT = 4
# Fitting scans the whole plan for every batch. Beyond this many steps it would eat the budget.
_FITTING_STEPS = 5_000_000


def wolf(order: np.ndarray, by_rank: bool = False, thrift: int = _THRIFT) -> Indices:
    return np.concatenate([[by_rank, thrift], order]).astype(np.uint32)


def rule_wolves(survey: Survey) -> Indices:
    tables, due, work = survey.tables, survey.due, survey.work
    weight, release = tables.priority[tables.order_of], survey.base.end[0]
    order_work = np.bincount(tables.order_of, work)[tables.order_of]
    slope = np.linspace(-1, 1, len(survey.quickest)) @ survey.quickest
    family = tables.family[: len(due)]
    keys = [
        (-weight, due, release > 0),  # earliest due date
        (due, np.maximum(due - work, release)),  # least slack
        (tables.order_of, order_work / np.maximum(weight, 1e-9), release),  # shortest first
        (-slope, release),  # Palmer: work that lies late in the route goes first
        (due, family, release),
        (np.argsort(survey.order_in(survey.base)),),
    ]
    orders = [np.lexsort(key) for key in keys]
    return np.array([wolf(order, by_rank) for order in orders for by_rank in (True, False)])


def fitted(survey: Survey, batches: Indices, push: float = 0.0) -> Timetable:
    """The current plan with these batches (re)placed in this order."""
    chain = chain_of(survey.tables, survey.base)
    manner = Manner(push, _THRIFT, False, 0)
    fit_in(survey.tables, chain, new_machines(survey.tables), batches, manner)
    return chain.timetable


def calm_plan(survey: Survey) -> Timetable | None:
    """The previous plan with new work in its idle time, unless there is too much of that."""
    new = survey.by_urgency(survey.unplaced)
    if survey.tables.replan and len(new) * survey.operations <= _FITTING_STEPS:
        return fitted(survey, new)
    return None


def pushed_plans(survey: Survey, calm: Timetable) -> Iterator[Timetable]:
    """The previous plan with what is new or late pushed in, more and more firmly."""
    late = survey.late_in(calm)
    if late.any() and late.sum() * survey.operations <= _FITTING_STEPS // 4:
        for push in (0.5, 1.5):
            yield fitted(survey, survey.by_urgency(late | survey.unplaced), push)
