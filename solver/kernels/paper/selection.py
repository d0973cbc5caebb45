"""Who survives and who leads: non-dominated sorting and crowding distance on f1 to f3."""

from typing import NamedTuple

import numpy as np

from shopwolf.solver.kernels.archive import OBJECTIVES, crowding
from shopwolf.solver.kernels.arrays import Floats, Indices, Ints, signed, sort_by
from shopwolf.solver.kernels.compiling.compiler import inline, routine
from shopwolf.solver.kernels.rng import Rng, below

_WIDEST = 2**20  # crowding distances are compared as whole numbers below this


class Ranking(NamedTuple):
    """Scratch space for sorting wolves."""

    key: Ints  # [wolf]: smaller is better
    front: Floats  # [1 + member, objective], laid out like an archive's scores
    members: Indices  # [member]: the wolves of `front`


def new_ranking(wolves: int) -> Ranking:
    front = np.zeros((wolves + 1, OBJECTIVES))
    return Ranking(np.zeros(wolves, np.int64), front, np.zeros(wolves, np.uint32))


@inline
def covers(scores: Floats, one: int, other: int) -> bool:
    """Whether `one` is worse on no objective."""
    return bool(
        (scores[one, 0] <= scores[other, 0])
        & (scores[one, 1] <= scores[other, 1])
        & (scores[one, 2] <= scores[other, 2])
    )


@inline
def _enlist(ranking: Ranking, scores: Floats, wolf: int, member: int) -> None:
    ranking.members[member] = wolf
    for objective in range(OBJECTIVES):
        ranking.front[member + 1, objective] = scores[wolf, objective]


@routine
def _room(ranking: Ranking, size: int, member: int) -> int:
    """A member's crowding distance, as a whole number."""
    distance = crowding(ranking.front[: size + 1], member + 1)
    return int(min(distance / (OBJECTIVES + 1) * _WIDEST, _WIDEST - 1))


@inline
def _number_fronts(scores: Floats, wolves: Indices, key: Ints) -> None:
    """Of two equal wolves the later counts as the better, so that copies cannot fill a front."""
    for index in range(len(wolves)):
        wolf = signed(wolves[index])
        key[wolf] = 0
        for other in range(index):
            rival = signed(wolves[other])
            ahead = covers(scores, wolf, rival)
            key[rival] += ahead
            key[wolf] += covers(scores, rival, wolf) & (not ahead)
    # A wolf has fewer wolves ahead of it than any that it beats, so those now come later.
    sort_by(wolves, len(wolves), key)
    for index in range(len(wolves)):
        front = 0
        for other in range(index):
            ahead = covers(scores, signed(wolves[other]), signed(wolves[index]))
            front = max(front, ahead * (key[wolves[other]] + _WIDEST))
        key[wolves[index]] = front
    sort_by(wolves, len(wolves), key)


@routine
def select(scores: Floats, wolves: Indices, survivors: int, ranking: Ranking) -> None:
    """Bring the best of `wolves` to its front: by front, and in the last one by crowding."""
    _number_fronts(scores, wolves, ranking.key)
    last_front, size = ranking.key[wolves[survivors - 1]], signed(0)
    for wolf in wolves:
        if ranking.key[wolf] == last_front:
            _enlist(ranking, scores, signed(wolf), size)
            size += 1
    for member in range(size):
        ranking.key[ranking.members[member]] -= _room(ranking, size, member)
    sort_by(wolves, len(wolves), ranking.key)


@routine
def draw_leader(archived: Floats, taken: int, ranking: Ranking, rng: Rng) -> int:
    """The less crowded of two random slots of an archive's front; not `taken`, given a choice."""
    size = signed(0)
    for slot in range(1, len(archived)):
        if archived[slot, 0] < np.inf and slot != taken:
            _enlist(ranking, archived, slot, size)
            size += 1
    if size == 0:
        return taken
    one, other = below(rng, size), below(rng, size)
    roomier = one if _room(ranking, size, one) >= _room(ranking, size, other) else other
    return signed(ranking.members[roomier])
