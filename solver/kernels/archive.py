"""The external archive: the scores that no other beats on f1 to f3, and the goal's best plan."""

from typing import NamedTuple

import numpy as np

from shopwolf.solver.kernels.arrays import Floats, Records
from shopwolf.solver.kernels.compiling.compiler import inline, kernel, routine
from shopwolf.solver.kernels.compiling.references import by_reference
from shopwolf.solver.kernels.plan import copy_nodes
from shopwolf.solver.kernels.score import MEASURES, Score, score, weigh
from shopwolf.solver.kernels.tables import Tables

CHAMPION = 0
OBJECTIVES = 3


class Archive(NamedTuple):
    """Slots are in use where `scores` is finite. One spare slot holds a newcomer while full."""

    goal: Floats  # [rank, measure]: weighted sums that are compared one after the other
    scores: Floats  # [slot, measure]
    champion: Records  # the nodes of the plan in slot CHAMPION


def new_archive(nodes: Records, goal: Floats, capacity: int) -> Archive:
    return Archive(goal, np.full((capacity + 2, MEASURES), np.inf), nodes.copy())


def best_score(archive: Archive) -> Score:
    return Score(*archive.scores[CHAMPION].tolist())


@inline
def _stored_score(archive: Archive, slot: int) -> Score:
    row = archive.scores[slot]
    return Score(row[0], row[1], row[2], row[3], row[4], row[5], row[6], row[7], row[8], row[9])


@inline
def _beats_champion(archive: Archive, measured: Score) -> bool:
    champion = _stored_score(archive, CHAMPION)
    if champion.makespan == np.inf:
        return True
    for rank in range(len(archive.goal)):
        ours, theirs = weigh(archive.goal[rank], measured), weigh(archive.goal[rank], champion)
        if ours != theirs:
            return ours < theirs
    return False


@inline
def _vacate(scores: Floats, slot: int) -> None:
    for objective in range(OBJECTIVES):
        scores[slot, objective] = np.inf


@inline
def _make_room(scores: Floats, measured: Score) -> int:
    """Drop what the newcomer dominates and return a free slot, or 0 if it is dominated itself."""
    f1, f2, f3 = measured.makespan, measured.deviation, measured.movement
    for slot in range(1, len(scores)):
        if scores[slot, 0] <= f1 and scores[slot, 1] <= f2 and scores[slot, 2] <= f3:
            return 0
    free = 0
    for slot in range(1, len(scores)):
        if f1 <= scores[slot, 0] and f2 <= scores[slot, 1] and f3 <= scores[slot, 2]:
            _vacate(scores, slot)
            free = slot
    return free


@inline
def crowding(scores: Floats, slot: int) -> float:
    """The crowding distance in a full archive; infinite at an end of the front."""
    distance = 0.0
    for objective in range(OBJECTIVES):
        own = low = high = scores[slot, objective]
        under, over = -np.inf, np.inf
        for other in range(1, len(scores)):
            value = scores[other, objective]
            low, high = min(low, value), max(high, value)
            if value < own or (value == own and other < slot):
                under = max(under, value)
            elif other != slot:
                over = min(over, value)
        if high > low:
            distance += (over - under) / (high - low)
    return distance


@inline
def _thin_out(scores: Floats) -> None:
    """If even the spare slot is taken, drop the most crowded plan."""
    for slot in range(1, len(scores)):
        if scores[slot, 0] == np.inf:
            return
    crowded, least = len(scores) - 1, np.inf
    for slot in range(1, len(scores)):
        distance = crowding(scores, slot)
        if distance < least:
            crowded, least = slot, distance
    _vacate(scores, crowded)


@inline
def _store(scores: Floats, slot: int, measured: Score) -> None:
    for index in range(MEASURES):
        scores[slot, index] = measured[index]


@routine
def _enter_front(scores: Floats, measured: Score) -> int:
    slot = 0 if measured.breach else _make_room(scores, measured)
    if slot:
        _store(scores, slot, measured)
        _thin_out(scores)
    return slot


@routine
def offer(archive: Archive, nodes: Records, measured: Score) -> int:
    """Keep the plan if it deserves it. Returns its slot on the front, or 0 if it got none."""
    if _beats_champion(archive, measured):
        _store(archive.scores, CHAMPION, measured)
        copy_nodes(nodes, archive.champion)
    return _enter_front(archive.scores, measured)


@kernel
def submit(tables: Tables, archive: Archive, nodes: Records) -> Score:
    measured = score(by_reference(tables), nodes)
    offer(by_reference(archive), nodes, measured)
    return measured


@kernel
def merge(archive: Archive, other: Archive) -> None:
    archive, other = by_reference(archive), by_reference(other)
    if other.scores[CHAMPION, 0] < np.inf:
        offer(archive, other.champion, _stored_score(other, CHAMPION))
    for slot in range(1, len(other.scores)):
        if other.scores[slot, 0] < np.inf:
            _enter_front(archive.scores, _stored_score(other, slot))
