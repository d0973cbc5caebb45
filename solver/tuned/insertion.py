"""The search of the partial mode: some batches into idle time, and nothing else moved."""

import numpy as np

from shopwolf.solver.kernels.archive import CHAMPION, Archive, new_archive, timetable_in
from shopwolf.solver.kernels.focus import Focus
from shopwolf.solver.kernels.rng import new_rng
from shopwolf.solver.kernels.score import Score
from shopwolf.solver.kernels.walk import REFIT, Mix, anneal_chain, walk_from
from shopwolf.solver.tuned.seeds import fitted
from shopwolf.solver.tuned.survey import Survey

# Operations looked at in all: a few hundredths of a second, whatever the size of the plan.
_STEPS = 2_000_000
_EVALUATIONS_PER_PAIR = 60
_TEMPERATURES = (1.0, 0.3, 0.1, 0.0)

_ONLY_REFIT = (np.arange(6) >= REFIT).astype(np.float64)
# An early finish comes before a short plan: it is the slack that absorbs the next disturbance.
_SOON_AND_STILL = Score(flow=1, makespan=1, strain=1)
_RANKS = np.array([Score(tardiness=1), _SOON_AND_STILL], np.float64)
_AIM = np.array(_SOON_AND_STILL._replace(tardiness=100), np.float64)


def insert(survey: Survey, chosen: np.ndarray, seed: int) -> tuple[Archive, int]:
    """Place the chosen and the unplaced batches. Returns the archive and the evaluations."""
    tables, rng = survey.tables, new_rng(seed)
    movable = survey.by_urgency(chosen | survey.unplaced)
    archive, mix = new_archive(survey.base, _RANKS, 0), Mix(_ONLY_REFIT, Focus(), movable)
    for batches in (survey.by_urgency(survey.unplaced), movable):
        walk = walk_from(tables, fitted(survey, batches))
        anneal_chain(tables, walk, archive, mix, _AIM, 0.0, 1, rng)
    evaluations = min(_EVALUATIONS_PER_PAIR * len(movable) ** 2, _STEPS // survey.operations)
    for temperature in _TEMPERATURES:
        walk = walk_from(tables, timetable_in(archive, CHAMPION))
        heat, share = temperature * survey.typical_duration, evaluations // len(_TEMPERATURES)
        anneal_chain(tables, walk, archive, mix, _AIM, heat, share, rng)
    return archive, evaluations
