from dataclasses import replace

import pytest

from shopwolf.solver.checker import violations
from shopwolf.solver.model import Outage, Pin
from shopwolf.solver.retiming import fallback, left_shift, pin_obstacle, repair
from tests.support.line import changeover, line, op, order, problem
from tests.support.random_shops import random_problem
from tests.support.shops import at

CUT, POLISH = ("A", 1, "cut"), ("A", 1, "polish")


def pinned(shop, names, planned, key, machine, hour, **more):
    pins = {key: Pin(machine, at(hour))}
    return problem(shop, *map(order, names), planned=planned, pins=pins, **more)


def test_other_work_goes_round_a_pin():
    a, c = op("A", "C1", 1, 3), op("C", "C1", 0, 2)
    case = pinned(line(), "AC", (c, a, op("A", "P1", 3, 4)), CUT, "C1", 1)
    assert set(repair(case)) == {a, op("C", "C1", 3, 5), op("A", "P1", 3, 4)}


def test_new_work_uses_the_time_before_a_pin_and_a_left_shift_leaves_it():
    planned = op("A", "C1", 50, 52), op("A", "P1", 60, 61)
    case = pinned(line(), "AC", planned, CUT, "C1", 50)
    assert fallback(case) == (op("C", "C1", 0, 2), *planned)
    assert left_shift(case) == (planned[0], op("A", "P1", 52, 53))


def test_work_goes_ahead_of_a_pin_only_if_the_changeover_still_fits():
    shop = line(changeovers=[changeover("C", "A", 2)])
    for hour, c, prepared in ((4, op("C", "C1", 0, 2), 2), (3, op("C", "C1", 5, 7), None)):
        case = pinned(shop, "AC", (op("A", "C1", hour, hour + 2),), CUT, "C1", hour)
        assert {c, op("A", "C1", hour, hour + 2, prepared)} < set(fallback(case))


def test_earlier_steps_come_forward_only_as_far_as_the_pin_needs():
    case = pinned(line(), "A", (op("A", "P1", 10, 11), op("A", "C1", 20, 22)), POLISH, "P1", 10)
    assert repair(case) == (op("A", "C1", 8, 10), op("A", "P1", 10, 11))


def test_a_breakdown_pushes_a_pin_which_returns_when_the_machine_does():
    planned = op("A", "C1", 0, 2), op("A", "P1", 10, 11)
    case = pinned(line(), "A", planned, POLISH, "P1", 10)
    pushed = repair(replace(case, outages={"P1": (Outage(at(0), at(15)),)}))
    assert pushed == (planned[0], op("A", "P1", 15, 16))
    assert repair(replace(case, planned=pushed)) == planned


def test_a_pin_that_can_hold_does_in_every_retiming():
    holding = 0
    for seed in range(200):
        case = random_problem(seed, routes=True)
        for key, pin in case.pins.items() if len(case.pins) == 1 else ():
            others = replace(case, planned=tuple(o for o in case.planned if o.key != key))
            if pin.start and not pin_obstacle(others, key, pin):
                holding += 1
                for retime in (repair, left_shift, fallback):
                    assert {o.key: (o.machine, o.start) for o in retime(case)}[key] == pin, seed
    assert holding > 10


@pytest.mark.parametrize(
    ("key", "pin", "reason"),
    [
        (CUT, Pin("C2", at(13)), None),
        (POLISH, Pin("P1", at(12)), None),
        (CUT, Pin("P1"), "step cut can only run on C1, C2"),
        (("A", 2, "cut"), Pin("C1"), "not among the work"),
        (CUT, Pin("C1", at(8)), "in the past"),
        (CUT, Pin("C1", at(20)), "C1 is closed or down then; it could start at 2026-03-03T08:00"),
        (CUT, Pin("C2", at(10)), "C2 is still running work that has started"),
        (POLISH, Pin("P1", at(10)), "earlier steps, its set-up or a resource cannot be ready"),
        (CUT, Pin("C1", at(13)), "it clashes with the pin of order C at cut"),
        (CUT, Pin("C1", at(15)), "pinned work is in its way until 2026-03-02T16:00"),
    ],
)
def test_a_pin_that_cannot_hold_has_a_reason(key, pin, reason):
    more = {"now": 9, "started": (op("gone", "C2", 8, 12),)}
    shop, planned = line(calendar="days"), (op("C", "C1", 14, 16),)
    found = pin_obstacle(pinned(shop, "AC", planned, ("C", 1, "cut"), "C1", 14, **more), key, pin)
    assert found is None if reason is None else reason in found


def test_the_checker_holds_a_plan_to_its_pins():
    case = pinned(line(), "A", (), CUT, "C2", 4)
    polish = op("A", "P1", 9, 10)
    assert violations(case, [op("A", "C2", 4, 6), polish]) == []
    assert "is pinned to C2" in violations(case, [op("A", "C1", 4, 6), polish])[0]
    assert "before its pin" in violations(case, [op("A", "C2", 3, 5), polish])[0]
