"""From a search's archive to the plan it chose and the front, measured as they are reported."""

import numpy as np

from shopwolf.config.times import HOUR
from shopwolf.solver.kernels.archive import Archive, best_score
from shopwolf.solver.kernels.score import Score
from shopwolf.solver.model import Objectives

_DIGITS = 6


def front_of(archive: Archive, best: Objectives, chosen: Objectives) -> tuple[Objectives, ...]:
    """The chosen plan's objectives, then those of the plans that none beats on f1 to f3.

    `best` are those of the archive's champion, from which just in time may have made `chosen`.
    """
    champion = best_score(archive)
    points = set()
    for slot in np.flatnonzero(np.isfinite(archive.scores[:, 0])):
        score = Score(*archive.scores[slot].tolist())
        point = (
            best.makespan + (score.makespan - champion.makespan) / HOUR,
            score.full_deviation / HOUR,
            best.plan_deviation + (score.movement - champion.movement) / HOUR,
            best.tardiness + (score.tardiness - champion.tardiness) / HOUR,
        )
        points.add(_rounded(point))
    kept = [point for point in points if not any(_beats(other, point) for other in points)]
    return (chosen, *sorted(point for point in kept if point[:3] != _rounded(best)[:3]))


def _rounded(point: tuple[float, ...]) -> Objectives:
    return Objectives(*(round(value, _DIGITS) + 0.0 for value in point))


def _beats(one: Objectives, other: Objectives) -> bool:
    return one < other and one[1] <= other[1] and one[2] <= other[2]
