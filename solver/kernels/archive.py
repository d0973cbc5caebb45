"""The external archive: plans that no other beats on f1 to f3, and the goal's best in slot 0."""

from typing import NamedTuple

import numpy as np

from shopwolf.solver.kernels.compiler import inline, kernel, routine
from shopwolf.solver.kernels.score import MEASURES, Score, score, weigh
from shopwolf.solver.kernels.tables import (
    Floats,
    Indices,
    Ints,
    Tables,
    Timetable,
    copy_timetable,
)

CHAMPION = 0
OBJECTIVES = 3


class Archive(NamedTuple):
    """Slots are in use where `scores` is finite. One spare slot holds a newcomer while full."""

    goal: Floats  # [rank, measure]: weighted sums that are compared one after the other
    scores: Floats  # [slot, measure]
    machine: Indices  # [slot, ...], as in Timetable
    start: Ints
    end: Ints


def new_archive(blank: Timetable, goal: Floats, capacity: int) -> Archive:
    slots = capacity + 2
    machine = np.zeros((slots, *blank.machine.shape), np.uint32)
    start, end = (np.zeros((slots, *times.shape), np.int64) for times in (blank.start, blank.end))
    end[:, 0] = blank.end[0]
    return Archive(goal, np.full((slots, MEASURES), np.inf), machine, start, end)


def timetable_in(archive: Archive, slot: int) -> Timetable:
    """`stored`, for Python."""
    return Timetable(archive.machine[slot], archive.start[slot], archive.end[slot])


@inline
def stored(archive: Archive, slot: int) -> Timetable:
    return Timetable(archive.machine[slot], archive.start[slot], archive.end[slot])


@inline
def stored_score(archive: Archive, slot: int) -> Score:
    row = archive.scores[slot]
    return Score(row[0], row[1], row[2], row[3], row[4], row[5], row[6])


@inline
def _beats_champion(archive: Archive, measured: Score) -> bool:
    champion = stored_score(archive, CHAMPION)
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


@routine
def _store(archive: Archive, slot: int, timetable: Timetable, measured: Score) -> None:
    copy_timetable(timetable, stored(archive, slot))
    for index in range(MEASURES):
        archive.scores[slot, index] = measured[index]


@routine
def offer(archive: Archive, timetable: Timetable, measured: Score) -> int:
    """Keep the plan if it deserves it. Returns its slot on the front, or 0 if it got none."""
    if _beats_champion(archive, measured):
        _store(archive, CHAMPION, timetable, measured)
    slot = _make_room(archive.scores, measured)
    if slot:
        _store(archive, slot, timetable, measured)
        _thin_out(archive.scores)
    return slot


@kernel
def submit(tables: Tables, archive: Archive, timetable: Timetable) -> None:
    offer(archive, timetable, score(tables, timetable))


@kernel
def merge(archive: Archive, other: Archive) -> None:
    for slot in range(len(other.scores)):
        if other.scores[slot, 0] < np.inf:
            offer(archive, stored(other, slot), stored_score(other, slot))
