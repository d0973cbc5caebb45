import json

from benchmarks import instances
from shopwolf.config.times import HOUR, MINUTE


def test_a_naderi_ruiz_file_has_a_row_of_times_for_each_job(tmp_path):
    (tmp_path / "reference.csv").write_text("instance,best_known\n7.txt,12\n")
    (tmp_path / "7.txt").write_text("3\n2\n2\t1\t\n1\t2\t\n3\t4\t\n5\t6\t\n")
    ((problem, reference),) = instances.naderi_ruiz(tmp_path)
    assert reference == {"best_known": 12}
    assert len(problem.orders) == 3
    assert problem.shop.solver.goal == "makespan"
    assert problem.shop.batch_times("J3", 1) == {
        "S1": {"S1M1": 5 * HOUR, "S1M2": 5 * HOUR},
        "S2": {"S2M1": 6 * HOUR},
    }


def test_a_charge_runs_only_where_it_has_a_row(tmp_path):
    machines = {"B": ["B1"], "A": ["A1", "A2"], "C": ["C1"], "stage_seq": ["A", "B", "C"]}
    (tmp_path / "x_mc_env.json").write_text(json.dumps(machines))
    (tmp_path / "x_duedate.json").write_text('{"c": 90}')
    (tmp_path / "x_pt.csv").write_text("ch_id,mc_id,pt\nc,C1,5\nc,A2,40\n")
    problem = instances.read_steelmaking(tmp_path, "x")
    assert problem.orders[0].due == problem.now + 90 * MINUTE
    assert list(problem.shop.batch_times("c", 1).items()) == [
        ("A", {"A2": 40 * MINUTE}),
        ("C", {"C1": 5 * MINUTE}),
    ]


def test_the_papers_cases_span_its_ranges_and_follow_their_seed():
    cases = instances.paper_cases()
    assert len({(len(case.orders), len(case.shop.stages)) for case in cases}) == 12
    assert {len(stage.machines) for case in cases for stage in case.shop.stages} == {2, 3}
    products = [product for case in cases for product in case.shop.products.values()]
    assert {time / HOUR for each in products for time in each.times.values()} == set(range(1, 11))
    dues = {(order.due - case.now) / HOUR for case in cases for order in case.orders}
    assert dues == set(range(5, 16))
    assert cases == instances.paper_cases() != instances.paper_cases(seed=2)
