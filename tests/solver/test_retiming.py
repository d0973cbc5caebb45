from dataclasses import replace

from shopwolf.solver.checker import violations
from shopwolf.solver.model import Outage
from shopwolf.solver.retiming import fallback, held, left_shift, repair
from tests.support import presses
from tests.support.line import changeover, line, op, order, problem
from tests.support.random_shops import random_problem, running_problem
from tests.support.shops import at

SEEDS = range(150)


def sequences(operations):
    return [(o.machine, o.key) for o in sorted(operations, key=lambda o: (o.machine, o.start))]


def test_left_shift_closes_gaps_but_keeps_frozen_work():
    planned = (op("A", "C1", 1, 3), op("A", "P1", 8, 9))
    loose = problem(line(), order("A"), planned=planned)
    assert left_shift(loose) == (op("A", "C1", 0, 2), op("A", "P1", 2, 3))
    frozen = replace(loose, shop=line(policy={"freeze": 2}))
    assert left_shift(frozen) == (planned[0], op("A", "P1", 3, 4))


def test_a_late_operation_shifts_only_what_depends_on_it():
    late = op("A", "C1", 0, 4)
    apart = op("B", "C2", 6, 8), op("B", "P1", 9, 10)
    planned = (op("A", "P1", 2, 3), op("C", "C1", 2, 4), *apart)
    behind = problem(line(), *map(order, "ABC"), now=1, started=(late,), planned=planned)
    assert set(repair(behind)) == {late, op("A", "P1", 4, 5), op("C", "C1", 4, 6), *apart}


def test_repair_pays_the_longer_changeover_that_a_cancellation_uncovers():
    shop = line(changeovers=[changeover("A", "C", 5)])
    cut, polish = op("A", "C1", 0, 2), op("A", "P1", 2, 3)
    without_b = problem(shop, order("A"), order("C"), planned=(cut, polish, op("C", "C1", 4, 6)))
    assert set(repair(without_b)) == {cut, polish, op("C", "C1", 7, 9, changeover=2)}


def test_a_begun_changeover_is_kept_and_resumes_after_a_breakdown():
    shop = line(changeovers=[changeover("A", "C", 2)])
    begun = op("C", "C1", 2, 4, changeover=0)
    midway = problem(shop, order("C"), now=1, families={"C1": "A"}, planned=(begun,))
    assert repair(midway) == left_shift(midway) == held(midway) == (begun,)
    broken = replace(midway, outages={"C1": (Outage(at(1), at(4)),)})
    assert repair(broken) == (op("C", "C1", 5, 7, changeover=0),)


def test_work_on_a_lost_machine_leaves_the_repair_and_returns_in_the_fallback():
    planned = (op("A", "C1", 0, 2), op("A", "P1", 2, 3))
    lost = problem(line(), order("A"), planned=planned, outages={"C1": (Outage(at(0), None),)})
    assert repair(lost) == ()
    assert fallback(lost) == (op("A", "C2", 0, 2), planned[1])


def test_fallback_takes_orders_by_due_date_and_those_without_one_last():
    book = problem(line(), order("C1"), order("C2", due=9), order("C3", due=5))
    assert [o.order for o in fallback(book)] == ["C3", "C2", "C1"]


def test_held_takes_in_all_that_precedes_a_begun_changeover():
    shop = line(changeovers=[changeover("A", "B", 6, place="polish")])
    ahead = op("C", "C1", 1, 3), op("B", "C1", 3, 5), op("B", "P1", 6, 7, changeover=0)
    free = op("A", "C2", 1, 3), op("A", "P1", 7, 8)
    midway = problem(shop, *map(order, "ABC"), now=1, planned=(*free, *ahead))
    assert held(midway) == ahead


def test_repair_leaves_a_feasible_plan_alone():
    for seed in SEEDS:
        running = running_problem(seed, routes=True)
        assert set(repair(running)) == {*running.started, *running.planned}, seed


def test_fallback_is_feasible_and_holds_the_repair_in_which_nothing_is_earlier():
    for seed in SEEDS:
        disturbed = random_problem(seed, routes=True)
        plan, repaired = fallback(disturbed), repair(disturbed)
        assert violations(disturbed, plan) == [], seed
        if disturbed.pins or disturbed.shop.policy.finish_ahead is not None:
            continue
        assert set(repaired) <= set(plan), seed
        before = {o.key: o for o in (*disturbed.started, *disturbed.planned)}
        assert all(o.start >= before[o.key].start for o in repaired), seed
        assert sequences(repaired) == sequences(before[o.key] for o in repaired), seed


def test_left_shift_keeps_sequences_and_makes_nothing_later():
    gained = 0
    for seed in SEEDS:
        running = running_problem(seed, routes=True)
        cancelled = replace(running, orders=running.orders[1:])
        plan = repair(cancelled)
        settled = replace(cancelled, planned=plan[len(running.started) :])
        shifted = left_shift(settled)
        before = {o.key: o for o in plan}
        assert violations(settled, shifted) == [], seed
        if settled.shop.policy.finish_ahead is not None:
            continue
        assert sequences(shifted) == sequences(plan), seed
        assert all(o.start <= before[o.key].start for o in shifted), seed
        gained += set(shifted) != set(plan)
    assert gained > 10


def test_a_left_shift_can_stop_at_an_instant():
    planned = op("C1", "C1", 1, 3), op("C2", "C1", 9, 11)
    loose = problem(line(), order("C1"), order("C2"), planned=planned)
    assert left_shift(loose, until=at(9)) == (op("C1", "C1", 0, 2), planned[1])


def test_a_setup_under_way_keeps_its_tool_from_work_that_is_pushed():
    shop = presses.presses({"time": 1, "setup": 2, "uses": ["mould"]})
    begun, missed = presses.op("A1", "P1", 2, 3, prepared=0), presses.op("A2", "P2", 0, 1)
    case = problem(shop, order("A1"), order("A2"), now=1, planned=(missed, begun))
    assert repair(case) == (begun, presses.op("A2", "P2", 5, 6, prepared=3))


def test_a_setup_is_done_early_if_the_setter_goes_home():
    crews = {"setter": {"calendar": "early"}}
    shop = presses.presses({"time": 1, "setup": 1, "setup_uses": ["setter"]}, resources=crews)
    assert fallback(problem(shop, order("A", release=15))) == (presses.op("A", "P1", 15, 16, 9),)


def test_fallback_fills_the_time_in_which_a_more_urgent_order_is_elsewhere():
    steps = (
        {"times": {"P1": 1}},
        {"stage": "oven", "fixed": 5},
        {"step": "trim", "times": {"P1": 1}},
    )
    shop = presses.presses(*steps, products={"B": [{"stage": "press", "times": {"P1": 2}}]})
    assert presses.op("B", "P1", 1, 3) in fallback(problem(shop, order("A", due=7), order("B")))
