import csv
import io
from random import Random

import openpyxl

from shopwolf.adapters.journal import changes
from tests.support.engines import drain, order, tiny_shop, wait_until
from tests.support.shops import at
from tests.support.web import Site


def dates(plan):
    return {row["order"]: (row["finish"], row["state"]) for row in plan["orders"]}


def test_changes_since_any_revision_are_the_difference_of_the_two_plans(tmp_path, monkeypatch):
    monkeypatch.setattr(changes, "JOINED_ROWS", 4)
    rng, plans = Random(1), [{"revision": 0, "orders": []}]
    with Site(tmp_path) as site, site.client() as client:
        site.play(*(order(f"SO-{n}", quantity=3, due_in=60, release=at(9)) for n in range(4)))
        for turn in range(18):
            plans.append(site.plan)
            name, kind = f"SO-{rng.randrange(4)}", rng.choice(["held", "resumed", "changed"])
            more = {"quantity": rng.randint(1, 4)} if kind == "changed" else {}
            site.play({"id": turn, "type": f"order.{kind}", "order": name, **more})
            site.engine._maintenance.run(site.engine.snapshot().state, site.engine.now())
        now = dates(site.plan)
        for plan in plans:
            then, answer = dates(plan), client.get(f"/api/changes?since={plan['revision']}")
            assert answer.headers["Shopwolf-Revision"] == str(site.plan["revision"])
            assert {
                one["order"]: (one["finish_before"], one["finish"], one["state"])
                for one in answer.json()
            } == {
                name: (then.get(name, [None])[0], *now[name])
                for name in now
                if now[name] != then.get(name)
            }
        with site.engine._journal.reading() as connection:
            assert len(list(changes._chain(connection, 0))) < site.plan["revision"] / 2


def test_changes_go_to_the_bus_and_come_as_tables_and_since_a_time(site, client):
    site.play(order("SO-1", quantity=9, customer="Alder"))
    drain(site.engine)
    site.clock.set(at(2))
    site.play({"type": "machine.down", "machine": "P1", "until": at(40)})
    (entry,) = client.get("/api/changes?since=1").json()
    assert entry["finish"] > entry["finish_before"]
    assert drain(site.engine)["changes"] == [[entry]]
    for since in ("2026-03-02T01:00", "2026-03-02T02:00:00+01:00"):
        assert client.get(f"/api/changes?since={since}").json() == [entry]
    assert client.get("/api/changes?since=2026-03-02T03:00").json() == []
    (row,) = csv.DictReader(
        io.StringIO(client.get("/api/changes.csv?since=1").text.lstrip("\ufeff"))
    )
    assert (row["order"], row["product"], row["customer"]) == ("SO-1", "A", "Alder")
    book = openpyxl.load_workbook(io.BytesIO(client.get("/api/changes.xlsx?since=1").content))
    assert book.active["A2"].value == "SO-1" and book.active["D2"].is_date
    for query in ("", "?since=soon", "?since=-1", "?since=3"):
        assert client.get(f"/api/changes{query}").status_code == 422


def test_a_revision_past_the_retention_is_gone(tmp_path):
    with Site(tmp_path, tiny_shop('[journal]\nretention = "1d"')) as site, site.client() as client:
        for day in range(4):
            site.clock.set(at(24 * day))
            site.play(order(f"SO-{day}"))
        site.engine.start()
        wait_until(lambda: client.get("/api/changes?since=1").status_code == 410)
        assert "the oldest kept is 2" in client.get("/api/changes?since=1").json()["error"]
        assert "SO-3" in client.get("/api/changes?since=0").text
