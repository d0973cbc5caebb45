from shopwolf.solver.encoding.encoding import Encoding
from shopwolf.solver.model import Order, Problem
from tests.support.shops import MONDAY, at, make_shop
from tests.support.wolves import Den, open_encodings


def den_for(shop, *orders):
    return Den(Encoding(Problem(shop, orders, MONDAY, MONDAY)))


def write_genes(den, sequence, machine_codes):
    """As the paper prints a wolf: each machine code, from 1, stands under its gene."""
    den.wolves.sequence[0] = sequence
    for position, (batch, code) in enumerate(zip(sequence, machine_codes, strict=True)):
        operation = den.genome.first_operation[batch] + sequence[:position].count(batch)
        den.wolves.option[0, operation] = den.genome.first_option[operation] + code - 1


def runs_on(machine, plan):
    return [op.order for op in plan if op.machine == machine]


def test_the_papers_codes_stand_for_the_operations_and_machines_that_it_prints():
    stages = {"1": ["M1", "M2", "M3"], "2": ["M4", "M5"], "3": ["M6", "M7"]}
    shop = make_shop(stages, {"P": {"1": 1, "2": 1, "3": 1}})
    den = den_for(shop, Order("1", "P", (1,)), Order("2", "P", (1,)), Order("3", "P", (1, 1)))
    codes = [int(f"{batch.order.id}{batch.number}") for batch in den.encoding.batches]
    job_code = [31, 21, 21, 32, 11, 31, 32, 11, 21, 31, 11, 32]
    write_genes(den, [codes.index(code) for code in job_code], [1, 2, 1, 3, 1, 2, 1, 2, 1, 2, 1, 2])

    def position(op):
        return den.decoder.position[int(op.stage) - 1, codes.index(int(f"{op.order}{op.batch}"))]

    plan = sorted(den.plan(0), key=position)
    assert " ".join(f"O{op.order}{op.stage},{op.batch}" for op in plan) == (
        "O31,1 O21,1 O22,1 O31,2 O11,1 O32,1 O32,2 O12,1 O23,1 O33,1 O13,1 O33,2"
    )
    assert " ".join(op.machine for op in plan) == "M1 M2 M4 M3 M1 M5 M4 M5 M6 M7 M6 M7"


def queue_behind_a_long_operation(finishing, **more):
    """A, then B and C, pass `cut` in that order. Both wait for `finish` while A is on it."""
    times = {"A": (1, 9), "B": (3, finishing[0]), "C": (2, finishing[1])}
    products = {name: {"cut": cut, "finish": finish} for name, (cut, finish) in times.items()}
    shop = make_shop({"cut": ["C1"], "finish": ["F1"]}, products, **more)
    return den_for(shop, *(Order(name, name, (1,)) for name in products))


def test_the_first_stage_keeps_the_base_order_and_later_ones_take_the_least_completion():
    den = queue_behind_a_long_operation(finishing=(5, 2))
    write_genes(den, [0, 0, 1, 1, 2, 2], [1] * 6)
    plan = den.plan(0)
    assert runs_on("C1", plan) == ["A", "B", "C"]
    assert runs_on("F1", plan) == ["A", "C", "B"]
    assert max(op.end for op in plan) == at(17)


def test_the_base_order_breaks_ties():
    den = queue_behind_a_long_operation(finishing=(2, 2))
    write_genes(den, [0, 0, 1, 2, 2, 1], [1] * 6)
    assert runs_on("F1", den.plan(0)) == ["A", "C", "B"]
    write_genes(den, [0, 0, 1, 2, 1, 2], [1] * 6)
    assert runs_on("F1", den.plan(0)) == ["A", "B", "C"]


def test_a_changeover_counts_in_the_expected_completion():
    rule = {"at": "finish", "from": "A", "to": "C", "time": 4}
    den = queue_behind_a_long_operation(finishing=(5, 2), changeovers=[rule])
    write_genes(den, [0, 0, 1, 1, 2, 2], [1] * 6)
    assert runs_on("F1", den.plan(0)) == ["A", "B", "C"]


def test_a_plan_does_not_depend_on_what_was_decoded_before():
    for encoding in open_encodings(40):
        used = Den(encoding)
        for operation in range(len(used.genome.batch))[-6:]:
            used.plan(0)
            used.wolves.option[0, operation] = used.wolves.option[50, operation]
            fresh = Den(encoding)
            fresh.wolves.option[0] = used.wolves.option[0]
            assert used.plan(0) == fresh.plan(0)
