from collections import Counter
from dataclasses import replace
from random import Random

import pytest

from shopwolf.config.times import HOUR
from shopwolf.solver.availability import Clocks
from shopwolf.solver.checker import violations
from shopwolf.solver.model import Outage
from shopwolf.solver.retiming import fallback, left_shift
from tests.support.line import changeover, line, op, order, problem
from tests.support.random_shops import first_problem, random_problem, step_of
from tests.support.shops import at

CUT, POLISH = op("A", "C1", 0, 2), op("A", "P1", 2, 3)
ONE_ORDER = problem(line(), order("A"))


def only(found):
    assert len(found) == 1, found
    return found[0]


def test_a_feasible_plan_passes_in_any_sequence():
    assert violations(ONE_ORDER, [POLISH, CUT]) == []


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ([CUT], "order A batch 1 at polish: is missing"),
        ([CUT, CUT, POLISH], "order A batch 1 at cut on C1: is listed 2 times"),
        ([CUT, POLISH, op("B", "C2", 0, 2)], "order B batch 1 at cut on C2: is not among the work"),
        ([CUT, POLISH, op("A", "C2", 0, 2)._replace(batch=2)], "batch 2 at cut on C2: is not"),
        ([CUT._replace(quantity=2), POLISH], "on C1: has 2 pieces, but the batch has 1"),
        ([CUT._replace(machine="P1"), POLISH], "on P1: product A can only use C1, C2"),
        ([CUT._replace(machine="X"), POLISH], "on X: product A can only use C1, C2"),
        ([op("A", "C1", 0, 1), POLISH], "but its 7200 s of work from 2026-03-02T00:00:00+00:00"),
        ([CUT, op("A", "P1", 2, 4)], "on P1: ends at 2026-03-02T04:00:00+00:00, but its 3600 s"),
        ([CUT, op("A", "P1", 1, 2)], "but cut ends at 2026-03-02T02:00:00+00:00"),
        ([op("A", "C1", 0, 2, changeover=1), POLISH], "its changeover starts after it does"),
    ],
)
def test_a_fault_is_named_with_its_operation(plan, message):
    assert message in only(violations(ONE_ORDER, plan))


def test_a_machine_runs_one_operation_at_a_time():
    two = problem(line(), order("C1"), order("C2"))
    assert only(violations(two, [op("C1", "C1", 0, 2), op("C2", "C1", 1, 3)])) == (
        "order C2 batch 1 at cut on C1: it overlaps order C1 batch 1 at cut on C1, "
        "ending at 2026-03-02T02:00:00+00:00"
    )


def test_transport_must_pass_between_stages():
    far = problem(line(transport=0.5), order("A"))
    assert "transport takes 1800 s" in only(violations(far, [CUT, POLISH]))
    assert violations(far, [CUT, op("A", "P1", 2.5, 3.5)]) == []


def test_nothing_starts_before_its_release_or_in_the_past():
    held_back = problem(line(), order("A", release=1))
    assert "before its release" in only(violations(held_back, [CUT, POLISH]))
    assert "starts in the past" in only(violations(replace(ONE_ORDER, now=at(1)), [CUT, POLISH]))


def test_work_pauses_over_closed_hours_and_nothing_enters_the_pause():
    days = problem(line(calendar="days"), order("C", pieces=6))
    assert violations(days, [op("C", "C1", 8, 35, pieces=6)]) == []
    assert "end at 2026-03-03T11:00" in only(violations(days, [op("C", "C1", 8, 20, pieces=6)]))
    assert "is closed" in only(violations(days, [op("C", "C1", 7, 35, pieces=6)]))


def test_work_that_ends_with_the_shift_does_not_end_at_the_next_opening():
    days = problem(line(calendar="days"), order("C"))
    assert violations(days, [op("C", "C1", 15, 17)]) == []
    assert "end at 2026-03-02T17:00" in only(violations(days, [op("C", "C1", 15, 32)]))


def test_a_breakdown_pauses_work_and_a_lost_machine_takes_none():
    down = problem(line(), order("C"), outages={"C1": (Outage(at(1), at(4)),)})
    assert violations(down, [op("C", "C1", 0, 5)]) == []
    assert "end at 2026-03-02T05:00" in only(violations(down, [op("C", "C1", 0, 2)]))
    assert "down until 2026-03-02T04:00" in only(violations(down, [op("C", "C1", 2, 6)]))
    lost = replace(ONE_ORDER, outages={"C1": (Outage(at(0), None),)})
    assert "down until further notice" in only(violations(lost, [CUT, POLISH]))


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (op("C", "C1", 3, 5), "the changeover from A to C takes 3600 s, but has 0 s"),
        (op("C", "C1", 3, 5, changeover=2.5), "takes 3600 s, but has 1800 s"),
        (op("C", "C1", 2.5, 4.5, changeover=1.5), "its changeover overlaps order A"),
    ],
)
def test_a_change_of_family_needs_its_changeover(second, message):
    two = problem(line(changeovers=[changeover("A", "*", 1)]), order("A"), order("C"))
    assert violations(two, [CUT, POLISH, op("C", "C1", 3, 5, changeover=2)]) == []
    assert message in only(violations(two, [CUT, POLISH, second]))


def test_a_changeover_counts_only_open_time_and_remembers_the_last_family():
    shop = line(calendar="days", changeovers=[changeover("A", "C", 1)])
    after_a = problem(shop, order("C"), families={"C1": "A"})
    assert violations(after_a, [op("C", "C1", 32, 34, changeover=16)]) == []
    assert "has 0 s" in only(violations(after_a, [op("C", "C1", 32, 34, changeover=31)]))


def test_only_a_changeover_that_was_planned_may_have_begun():
    begun = op("C", "C1", 2, 4, changeover=1)
    shop = line(changeovers=[changeover("A", "C", 1)])
    midway = problem(shop, order("C"), now=1.5, families={"C1": "A"})
    assert "its changeover starts in the past" in only(violations(midway, [begun]))
    assert violations(replace(midway, planned=(begun,)), [begun]) == []


def test_started_work_stays_as_it_is_and_binds_what_follows():
    slow = op("A", "C1", 0, 5)
    running = replace(ONE_ORDER, now=at(1), started=(slow,))
    last = op("A", "P1", 5, 6)
    assert violations(running, [slow, last]) == []
    assert "but is missing" in only(violations(running, [last]))
    moved = slow._replace(machine="C2")
    assert "but its machine changed" in only(violations(running, [moved, last]))
    assert "but cut ends at" in only(violations(running, [slow, POLISH]))


def test_started_work_of_other_orders_occupies_its_machine():
    long, short = op("gone", "C1", 0, 9), op("other", "C1", 0.5, 0.6)
    busy = problem(line(), order("C"), now=1, started=(long, short))
    assert "overlaps order gone" in only(violations(busy, [long, short, op("C", "C1", 1, 3)]))


@pytest.mark.parametrize("seed", range(40))
def test_no_operation_of_a_tight_plan_can_start_a_second_earlier(seed):
    first = first_problem(seed)
    plan = list(left_shift(replace(first, planned=fallback(first))))
    assert violations(first, plan) == []
    index = Random(seed).randrange(len(plan))
    early = plan[index]
    plan[index] = early._replace(start=early.start - 1, end=early.end - 1)
    assert f"order {early.order} batch {early.batch} at {early.stage}" in violations(first, plan)[0]


def test_part_of_a_plan_may_stop_short_but_not_skip_a_step():
    assert violations(ONE_ORDER, [CUT], whole=False) == []
    assert "at cut: is missing" in only(violations(ONE_ORDER, [POLISH], whole=False))


def tampered(rng, case, plan):
    """One operation in another's place or a little off, timed rightly but for its neighbours."""
    index = rng.randrange(len(case.started), len(plan))
    old, step = plan[index], step_of(case, plan[index])
    machine = rng.choice([old.machine, *step.piece_times])
    clock = Clocks(case).of(machine, step.uses)
    start = rng.choice([old.start + rng.randint(-900, 900), rng.choice(plan).end, plan[-1].end])
    start = clock.next_open(max(case.now, start))
    work = case.shop.route_of(next(o for o in case.orders if o.id == old.order)).times(old.quantity)
    lead = rng.choice([old.start - (old.changeover_start or old.start), 0, 4 * HOUR])
    new = old._replace(
        machine=machine,
        start=start,
        end=clock.advance(start, work[old.step][machine]),
        changeover_start=start - lead if lead else None,
    )
    return [*plan[:index], new, *plan[index + 1 :]]


def test_checking_only_the_changes_finds_what_checking_all_finds():
    verdicts = Counter()
    for seed in range(40):
        case, rng = random_problem(seed, orders=25, routes=True), Random(seed)
        plan = fallback(case)
        for _ in range(12 if len(plan) > len(case.started) + 16 else 0):
            changed = tampered(rng, case, plan)
            found = violations(case, changed)
            assert violations(case, changed, passed=plan) == found, seed
            verdicts[bool(found)] += 1
    assert min(verdicts[True], verdicts[False]) > 10
