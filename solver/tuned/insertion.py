"""Batches into idle time with nothing else moved: the partial mode, and the start of a replan."""

from collections.abc import Iterator, Set

import numpy as np

from shopwolf.solver.encoding.encoding import Encoding
from shopwolf.solver.goals import PREPARATION_PRICE
from shopwolf.solver.kernels.archive import best_score, new_archive, submit
from shopwolf.solver.kernels.arrays import Indices, Ints, Records
from shopwolf.solver.kernels.calendars import NEVER
from shopwolf.solver.kernels.local_search.costs import Aim
from shopwolf.solver.kernels.local_search.insertion import insert_batches, push_in
from shopwolf.solver.kernels.local_search.trial import new_workspace
from shopwolf.solver.kernels.plan import LAST
from shopwolf.solver.kernels.score import Score
from shopwolf.solver.tuned.survey import Survey

# Operations looked at in all: a few hundredths of a second, whatever the size of the plan.
# In a large plan all else takes longer too, which leaves the trials less.
_STEPS, _STEPS_IF_LARGE, _LARGE = 60_000, 18_000, 1_500
_MOST_TRIALS = 40
_THRIFTS = (1.0, 0.0, 3.0)

# An early finish comes before a short plan: it is the slack that absorbs the next disturbance.
_SOON_AND_STILL = Score(precedence=1, makespan=1, strain=1, preparation=PREPARATION_PRICE)
_RANKS = np.array([Score(breach=1), Score(risk=1), _SOON_AND_STILL], np.float64)


def filled(survey: Survey, nodes: Records, firsts: Indices, thrift: float = 1.0) -> Records | None:
    """The plan with a batch placed from each of `firsts` on, in that order."""
    plan = survey.encoding.relinked(nodes)
    plan.nodes["not_before"] = plan.nodes["start"]
    space = new_workspace(survey.tables, plan)
    return plan.nodes if insert_batches(survey.tables, space, firsts, thrift, Aim()) else None


def pushed(
    survey: Survey, nodes: Records, orders: Ints, lead: float, push: float
) -> Records | None:
    """The plan with these orders taken out, and pushed in at about the right time."""
    plan = survey.encoding.relinked(_taken_out(survey, nodes, orders))
    space, firsts = new_workspace(survey.tables, plan), first_unplaced(survey, plan.nodes)
    return plan.nodes if push_in(survey.tables, space, firsts, lead, push, Aim()) else None


def first_unplaced(survey: Survey, nodes: Records) -> Indices:
    """Each batch's first operation that the plan lacks; the most urgent first."""
    is_out = nodes["rank"] == LAST
    firsts = is_out[: survey.operations] & ~is_out[survey.tasks["before"]]
    return survey.by_urgency(np.flatnonzero(firsts))


def insert(encoding: Encoding, names: Set[str], seed: int) -> Records | None:
    """The plan with its unplaced work placed, and these orders anew; None if it found no way."""
    survey, base = Survey(encoding), encoding.current_plan()
    if not encoding.is_as_planned(base):
        return None
    chosen = np.flatnonzero([order.id in names for order in encoding.problem.orders])
    orders = survey.tables.orders.copy()
    urgency = orders["priority"] / orders["priority"][chosen].max(initial=1e-9)
    orders["precedence"] = 0
    orders["precedence"][chosen] = urgency[chosen]
    tables, archive = survey.tables._replace(orders=orders), new_archive(base, _RANKS, 0)
    for nodes, firsts, thrift in _trials(survey, base, chosen, np.random.default_rng(seed)):
        if (plan := filled(survey, nodes, firsts, thrift)) is not None:
            submit(tables, archive, plan)
    return None if best_score(archive).breach else archive.champion


def _trials(
    survey: Survey, base: Records, chosen: Ints, draw: np.random.Generator
) -> Iterator[tuple[Records, Indices, float]]:
    """First with all that is placed left so, then with the chosen orders in various sequences."""
    cleared = base
    if (base["rank"][: survey.operations] != LAST)[np.isin(survey.tasks["order"], chosen)].any():
        yield base, first_unplaced(survey, base), _THRIFTS[0]
        cleared = _without(survey, base, chosen)
    firsts = first_unplaced(survey, cleared)
    orders = survey.tasks["order"][firsts]
    affordable = (_STEPS_IF_LARGE if survey.operations > _LARGE else _STEPS) // (
        survey.operations + 20 * int((cleared["rank"][: survey.operations] == LAST).sum())
    )
    wanted = min(_MOST_TRIALS, len(_THRIFTS) * len(firsts) ** 2)
    for trial in range(max(1, min(affordable, wanted))):
        _, first_seen, order = np.unique(orders, return_index=True, return_inverse=True)
        noise = draw.normal(0, 1 + len(firsts) / 8, len(first_seen)) * (trial >= len(_THRIFTS))
        keys = (first_seen + noise)[order] + draw.normal(0, 0.1, len(firsts)) * (trial > 12)
        yield cleared, firsts[np.argsort(keys, kind="stable")], _THRIFTS[trial % len(_THRIFTS)]


def _without(survey: Survey, base: Records, chosen: Ints) -> Records:
    """The orders stay in if taking them out would lengthen another's changeover."""
    nodes = survey.encoding.relinked(_taken_out(survey, base, chosen)).nodes
    return nodes if survey.encoding.is_as_planned(nodes) else base


def _taken_out(survey: Survey, nodes: Records, orders: Ints) -> Records:
    """An order with a pin stays."""
    tasks, nodes = survey.tasks, nodes.copy()
    leaves = np.zeros(len(nodes), bool)
    pinned = tasks["order"][tasks["deadline"] != NEVER]
    leaves[: len(tasks)] = np.isin(tasks["order"], np.setdiff1d(orders, pinned))
    nodes["rank"][leaves[nodes["owner"]]] = LAST
    return nodes
