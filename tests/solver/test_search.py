"""The tuned search: repeatable, stopping in time, and right on cases small enough to see."""

from dataclasses import replace
from itertools import permutations
from operator import le

import pytest

from benchmarks.instances import bottleneck_shop, paper_case, with_solver
from benchmarks.plant_instances import Shape, plant
from benchmarks.plants import by_rule, with_rush_orders
from shopwolf.solver.checker import violations
from shopwolf.solver.model import Budget, Order, Pin, Problem
from shopwolf.solver.modes import complete, partial
from shopwolf.solver.objectives import measure, movement
from shopwolf.solver.retiming import fallback
from tests.support.random_shops import moved_on, random_problem
from tests.support.shops import at, make_shop

PROBLEMS = {
    "identical machines": lambda: bottleneck_shop(20, 15),
    "due dates": lambda: paper_case(20, 5),
    "a disturbed plan": lambda: random_problem(11, orders=12),
    "a plant": lambda: plant(Shape("test", 150, crews=True, revisits=True)),
}


@pytest.mark.parametrize("kind", PROBLEMS)
def test_seed_and_effort_decide_the_plan_on_any_number_of_threads(kind):
    problem, budget = PROBLEMS[kind](), Budget(effort=12_000)
    one, *more = (complete(with_solver(problem, threads=n), budget, 5) for n in (1, 2, 8))
    assert one.evaluations > 5_000
    assert more == [one, one]


@pytest.mark.parametrize("kind", PROBLEMS)
def test_the_recorded_work_repeats_a_search_that_the_clock_cut(kind):
    problem = PROBLEMS[kind]()
    live = complete(problem, Budget(time_limit=0.1), 5)
    assert complete(with_solver(problem, threads=1), Budget(work=live.work), 5) == live


def test_it_stops_once_the_plan_meets_the_bound():
    shop = make_shop({"cut": ["C1", "C2"]}, {"A": {"cut": 1}})
    orders = tuple(Order(f"o{n}", "A", (1,), due=at(100)) for n in range(40))
    solution = complete(Problem(shop, orders, at(0), at(0)), Budget(effort=10**6), 1)
    assert solution.objectives.makespan == 20
    assert solution.evaluations < 100


@pytest.mark.parametrize(("goal", "expected"), [("makespan", (7, 1)), ("on-time", (11, 0))])
def test_the_goal_picks_its_end_of_the_front(goal, expected):
    times = {"A": {"cut": 1, "polish": 5}, "B": {"cut": 5, "polish": 1}}
    shop = make_shop({"cut": ["C"], "polish": ["P"]}, times, solver={"goal": goal})
    orders = Order("a", "A", (1,)), Order("b", "B", (1,), due=at(6))
    solution = complete(Problem(shop, orders, at(0), at(0)), Budget(effort=500), 1)
    assert (solution.objectives.makespan, solution.objectives.tardiness) == expected
    assert {7, 11} <= {point.makespan for point in solution.front}


def test_no_point_of_the_front_beats_another():
    problems = (random_problem(seed, orders=12) for seed in range(10))
    fronts = [complete(problem, Budget(effort=2_000), 1).front[1:] for problem in problems]
    assert sum(map(len, fronts)) > 3 * len(fronts)
    for front in fronts:
        for one, other in permutations(front, 2):
            assert not all(map(le, one[:3], other[:3]))


def test_a_rush_order_displaces_only_the_order_that_has_slack():
    shop = make_shop({"cut": ["C"], "polish": ["P"]}, {"A": {"cut": 1, "polish": 1}})
    book = tuple(Order(f"o{n}", "A", (1,), due=at(n + 2)) for n in range(12))
    first = Problem(shop, book, at(0), at(0))
    running = moved_on(first, fallback(first), at(0.5))
    relaxed = tuple(order._replace(due=at(50)) if order.id == "o3" else order for order in book)
    problem = replace(running, orders=(*relaxed, Order("rush", "A", (1,), due=at(5))))
    solution = complete(problem, Budget(effort=5_000), 1)
    moved = {op.order for op in set(problem.planned) - set(solution.operations)}
    assert (solution.objectives.tardiness, moved) == (0, {"o3"})


def test_a_partial_plan_stays_feasible_if_a_half_placed_batch_bridges_a_changeover():
    products = {name: {"cut": 1, "polish": 1} for name in "ABC"}
    rule = {"at": "cut", "from": "A", "to": "C", "time": 9}
    shop = make_shop({"cut": ["C"], "polish": ["P"]}, products, changeovers=[rule])
    book = tuple(Order(name, name, (1,), due=at(9 + n)) for n, name in enumerate("ABC"))
    first = Problem(shop, book, at(0), at(0))
    planned = tuple(op for op in fallback(first) if op.key != ("B", 1, "polish"))
    problem = replace(first, planned=planned, replan=True)
    plan = partial(problem, [], 1).operations
    assert violations(problem, plan) == []
    assert set(planned) < set(plan)


def runs(solution):
    return [op.order for op in sorted(solution.operations, key=lambda op: op.start)]


def test_changeovers_count_even_when_nothing_is_late_and_the_plan_ends_no_sooner():
    products = {"A": {"cut": 1}, "B": {"cut": 1}, "long": {"polish": 30}}
    rule = {"at": "cut", "time": 0.75}
    shop = make_shop({"cut": ["C"], "polish": ["P"]}, products, changeovers=[rule])
    orders = [Order(f"{name}{n}", name, (1,), due=at(200 + n)) for n, name in enumerate("ABABAB")]
    problem = Problem(shop, (*orders, Order("long", "long", (1,))), at(0), at(0))
    plan = complete(problem, Budget(effort=500), 1).operations
    assert sum(op.changeover_start is not None for op in plan) == 1


def test_among_orders_without_dates_a_higher_priority_goes_first():
    shop = make_shop({"cut": ["C"]}, {"A": {"cut": 1}})
    sizes = {1: 1, 2: 3, 5: 2, 100: 4}
    orders = tuple(Order(str(weight), "A", (n,), priority=weight) for weight, n in sizes.items())
    solution = complete(Problem(shop, orders, at(0), at(0)), Budget(effort=500), 1)
    assert runs(solution) == ["100", "5", "2", "1"]


def test_the_search_plans_around_a_pin_and_uses_the_time_before_it():
    shop = make_shop({"cut": ["C"]}, {"A": {"cut": 1}})
    dated = Order("long", "A", (3,), due=at(3)), Order("short", "A", (2,), due=at(4))
    pins = {("pinned", 1, "cut"): Pin("C", at(2))}
    first = Problem(shop, (Order("pinned", "A", (1,)), *dated), at(0), at(0), pins=pins)
    solution = complete(replace(first, planned=fallback(first)), Budget(effort=500), 1)
    starts = {op.order: op.start for op in solution.operations}
    assert starts == {"short": at(0), "pinned": at(2), "long": at(3)}


@pytest.mark.parametrize("crews", [False, True])
def test_on_a_plant_it_beats_its_own_rule_which_beats_the_earliest_due_date(crews):
    problem = plant(Shape("test", 120, crews=crews, tightness=0.85))
    plans = (
        complete(problem, Budget(effort=40_000), 1).operations,
        by_rule(problem, 0),
        fallback(problem),
    )
    searched, ruled, listed = (measure(problem, plan).tardiness for plan in plans)
    assert searched < 0.85 * ruled < 0.6 * listed


def test_a_replan_is_about_as_punctual_as_a_fresh_plan_and_moves_far_less():
    budget = Budget(effort=30_000)
    problem = with_rush_orders(plant(Shape("test", 100, tightness=1.1)), budget)
    late, shifts = [], []
    for one in (replace(problem, replan=False), problem):
        plans = [complete(one, budget, seed) for seed in (1, 2, 3)]
        late.append(sum(plan.objectives.tardiness for plan in plans))
        shifts.append(sum(movement(problem.planned, plan.operations).shift_hours for plan in plans))
    assert late[1] <= 1.2 * late[0]
    assert shifts[1] < shifts[0] / 3
