import json
from random import Random

from shopwolf.adapters.journal import deltas, states
from shopwolf.adapters.journal.encoding import encode
from shopwolf.adapters.journal.folder import JOURNAL_FILE
from shopwolf.adapters.journal.opening import reading
from tests.adapters.journal.test_format import run_sql
from tests.support.engines import open_engine, order, send, tiny_shop
from tests.support.shops import at


def as_json(value):
    return json.loads(encode(value))


def test_a_delta_turns_any_dump_into_the_next():
    rng = Random(1)

    def row():
        return rng.choice([(rng.randrange(9), "a"), {"k": [rng.randrange(3)]}, rng.randrange(4)])

    def edited(rows):
        rows = [one for one in rows if rng.random() < 0.9]
        for _ in range(rng.randrange(4)):
            moved = rows.pop(rng.randrange(len(rows))) if rows and rng.random() < 0.4 else row()
            rows.insert(rng.randint(0, len(rows)), moved)
        return rows

    old = {"rows": (), "table": {}, "either": None}
    for _ in range(300):
        table = {str(key): rng.randrange(2) for key in rng.sample(range(5), rng.randrange(5))}
        either = rng.choice([None, (1, 2), {"a": 1}, "text"])
        new = {"rows": tuple(edited(old["rows"])), "table": table, "either": either}
        patched = deltas.patched(as_json(old), as_json(deltas.difference(old, new)))
        assert encode(patched) == encode(new)
        old = new


def test_a_report_writes_a_small_part_of_the_state_and_a_restart_reads_it_whole(tmp_path):
    path = tmp_path / JOURNAL_FILE
    with open_engine(tmp_path, tiny_shop('[policy]\nprogress = "reported"')) as engine:
        send(engine, *(order(f"SO-{number}") for number in range(300)))
        engine.decide()
        for op in engine.snapshot().state.operations[:2]:
            engine.clock.set(op.start)
            send(engine, {"type": "operation.started", "order": op.order, "stage": op.stage})
            engine.decide()
        ((whole,),) = run_sql(path, "SELECT max(length(state)) FROM states")
        sizes = run_sql(path, "SELECT length(delta) FROM deltas")
        assert len(sizes) == 2 and sizes[-1][0] < whole / 8
        engine.clock.set(at(1))
        send(engine, {"type": "order.cancelled", "order": "SO-7"})
        engine.decide()
        with reading(path) as connection:
            assert states.load(connection) == engine.snapshot().state
