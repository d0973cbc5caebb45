from functools import cache

import pytest

from shopwolf.config.times import HOUR
from shopwolf.solver.availability import Clocks
from shopwolf.solver.bound import makespan_bound
from shopwolf.solver.model import Order, Outage
from shopwolf.solver.remaining import busy_until, open_batches
from shopwolf.solver.retiming import fallback
from tests.support.line import line, op, order, problem
from tests.support.random_shops import random_problem
from tests.support.shops import at, make_shop


def least_makespan(case):
    """Tries every sequence and every machine, with as many tools and crews as anyone wants."""
    shop, clock, batches = case.shop, Clocks(case).of, open_batches(case)
    machines = list(shop.stage_of)

    def put(values, index, value):
        return (*values[:index], value, *values[index + 1 :])

    @cache
    def best(progress, states):
        ends = []
        for index, (done, leaves) in enumerate(progress):
            batch = batches[index]
            for step in batch.steps[done : done + 1]:
                arrival = leaves + (step.stage.transport if done else 0)
                for machine, time in batch.usable[step.name].items():
                    slot, own = machines.index(machine), (batch.order.id, step.name)
                    (free, family, last), hours = states[slot], clock(machine, step.uses)
                    setup = 0 if last == own else step.setup
                    ready = hours.advance(
                        free, shop.changeover(machine, family, step.family) + setup
                    )
                    start = hours.next_unbroken(max(ready, arrival), 1 if step.pause else time)
                    end = hours.advance(start, time)
                    onward = put(progress, index, (done + 1, end + step.wait))
                    ends.append(max(end, best(onward, put(states, slot, (end, step.family, own)))))
        return min(ends, default=0)

    busy = busy_until(case)
    states = tuple(
        (max(case.now, busy[m]), case.families.get(m), case.last_steps.get(m)) for m in machines
    )
    end = best(tuple((0, batch.arrival) for batch in batches), states)
    return max([end, case.cycle_start, *(o.end for o in case.started)]) - case.cycle_start


def shares_a_tool(case):
    tools = [tool for batch in open_batches(case) for step in batch.steps for tool in step.uses]
    return len(set(tools)) < len(tools)


@pytest.mark.parametrize("plain", [True, False])
def test_the_bound_never_exceeds_the_optimum_and_mostly_meets_it(plain):
    cases = (
        random_problem(seed, orders=4, stages=3, plain=plain, routes=True) for seed in range(200)
    )
    small = [c for c in cases if 3 <= sum(len(b.times) for b in open_batches(c)) <= 6]
    pairs = [
        (makespan_bound(case), least_makespan(case)) for case in small if not shares_a_tool(case)
    ]
    assert len(pairs) > 30
    assert [pair for pair in pairs if pair[0] > pair[1]] == []
    assert sum(bound == least for bound, least in pairs) > len(pairs) / 2


def test_the_bound_holds_for_larger_plans():
    for seed in range(60):
        case = random_problem(seed, orders=30, routes=True)
        end = max((o.end for o in fallback(case)), default=case.cycle_start)
        assert makespan_bound(case) <= end - case.cycle_start, seed


def hours(shop, *products):
    orders = (Order(str(n), product, (1,)) for n, product in enumerate(products))
    return makespan_bound(problem(shop, *orders)) / HOUR


def test_a_bottleneck_counts_with_the_way_there_and_back():
    shop = make_shop({"a": ["a1", "a2"], "b": ["b1"], "c": ["c1"]}, {"P": {"a": 2, "b": 5, "c": 1}})
    assert hours(shop, *"PPPP") == 2 + 20 + 1


def test_the_bound_is_rounded_up_to_the_common_divisor():
    assert hours(make_shop({"a": ["a1", "a2"]}, {"P": {"a": 2}}), *"PPP") == 4


def test_a_slow_machine_counts_as_slow():
    shop = make_shop({"a": ["fast", "slow"]}, {"P": {"fast": 1, "slow": 3}})
    assert hours(shop, *"P" * 12) == 9


def test_work_that_only_one_machine_can_do_is_not_shared_out():
    assert hours(line(), *"CCCCA") == 8


def test_closed_hours_breakdowns_and_started_work_count():
    orders = [order(f"C{n}") for n in range(6)]
    assert makespan_bound(problem(line(calendar="days"), *orders)) == 35 * HOUR
    down = {"C1": (Outage(at(1), at(4)),)}
    assert makespan_bound(problem(line(), *orders, outages=down)) == 15 * HOUR
    started = (op("gone", "C1", 0, 5),)
    assert makespan_bound(problem(line(), *orders, now=1, started=started)) == 17 * HOUR
    assert makespan_bound(problem(line(), now=1, started=started)) == 5 * HOUR
