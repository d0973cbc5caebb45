import threading
from concurrent.futures import ThreadPoolExecutor

from shopwolf.adapters.plans.checking import plan_violations
from shopwolf.config import limits
from shopwolf.solver import modes
from tests.support.engines import assert_repeats, drain, exported, order, planned, send, tiny_shop
from tests.support.shops import at
from tests.support.web import Site

BOOK = [order(f"SO-{number}", quantity=2, due_in=10 + 4 * number) for number in range(5)]
RUSH = {"type": "order.inserted", "order": "RUSH", "product": "A", "quantity": 1, "due_in": 6}


def finishes(plan):
    return {row["order"]: row["finish"] for row in plan["orders"]}


def test_a_draft_changes_nothing_and_its_commit_gives_the_plan_shown(site, client, tmp_path):
    site.play(*BOOK)
    drain(site.engine)
    before, log = site.plan, exported(tmp_path)
    made = client.post("/api/drafts", json=[RUSH, {**RUSH, "order": "X", "product": "Z"}])
    draft = made.json()
    assert made.status_code == 201
    assert [receipt["status"] for receipt in draft["receipts"]] == ["accepted", "rejected"]
    assert "RUSH" in {change["order"] for change in draft["changes"]}
    assert (site.plan, exported(tmp_path), site.engine.outbox.size()) == (before, log, 0)
    assert client.get(f"/api/drafts/{draft['id']}").json() == draft
    assert [one["id"] for one in client.get("/api/drafts").json()] == [draft["id"]]

    done = client.post(f"/api/drafts/{draft['id']}/commit").json()
    assert finishes(site.plan) == finishes(draft["plan"])
    assert (done["revision"], done["changes"]) == (site.plan["revision"], draft["changes"])
    assert drain(site.engine)["receipts"] == done["receipts"]
    assert client.post(f"/api/drafts/{draft['id']}/commit").status_code == 404
    assert client.post("/api/events", json=RUSH).json()[0]["status"] == "duplicate"

    site.play({"type": "event.retracted", "target": done["receipts"][0]["id"]})
    assert finishes(site.plan) == finishes(before)
    assert_repeats(site.engine, tmp_path)


def test_a_commit_takes_in_what_arrived_since(site, client, tmp_path):
    site.play(*BOOK)
    send(site.engine, order("early", "B"))
    change = {"type": "order.changed", "order": "early", "quantity": 2}
    draft = client.post("/api/drafts", json=[change]).json()
    assert "early" in finishes(draft["plan"])
    site.clock.set(at(0.25))
    send(site.engine, order("later", "B"))
    assert client.post(f"/api/drafts/{draft['id']}/commit").status_code == 200
    pieces = {row["order"]: row["quantity"] for row in site.plan["orders"]}
    assert (pieces["early"], pieces["later"], site.engine.undecided) == (2, 1, 0)
    assert plan_violations(site.engine.snapshot().shop, site.plan) == []
    assert_repeats(site.engine, tmp_path)


def test_a_draft_that_the_floor_has_overtaken_is_refused_and_leaves_no_trace(site, client):
    site.play(*BOOK)
    late, taken = (client.post("/api/drafts", json=[RUSH]).json()["id"] for _ in range(2))
    site.play({"type": "machine.down", "machine": "P1", "until": at(20)})
    before = site.plan
    refused = client.post(f"/api/drafts/{late}/commit")
    assert refused.status_code == 409 and "would end at" in refused.json()["error"]
    assert site.plan is before
    site.play({**RUSH, "quantity": 3})
    refused = client.post(f"/api/drafts/{taken}/commit")
    assert refused.status_code == 409 and "RUSH" in refused.json()["error"]


def test_no_events_ask_for_a_complete_plan_and_bad_ones_for_nothing(site, client):
    assert client.post("/api/drafts", json=[]).json()["plan"]["operations"] == []
    site.play(*BOOK)
    draft = client.post("/api/drafts", json=[]).json()
    assert draft["receipts"] == [] and finishes(draft["plan"]).keys() == planned(site.engine)
    assert client.post(f"/api/drafts/{draft['id']}/commit").status_code == 200
    for body, status in ((b" ", 400), (b"{", 422), (b"[" * (limits.MESSAGE_BYTES + 1), 413)):
        assert client.post("/api/drafts", content=body).status_code == status
    assert len(site.engine.drafts) == 1


def test_a_quoted_date_is_the_date_that_its_draft_gives(site, client, tmp_path):
    site.play(*BOOK)
    assert "draft" not in client.post("/api/quote", json={**RUSH, "order": None}).json()["earliest"]
    quote = client.post("/api/quote", json=RUSH).json()
    assert quote["earliest"]["finish"] < quote["without_moving"]["finish"]
    assert client.post(f"/api/drafts/{quote['earliest']['draft']}/commit").status_code == 200
    assert finishes(site.plan)["RUSH"] == quote["earliest"]["finish"]
    assert_repeats(site.engine, tmp_path)


def test_drafts_are_bounded_and_expire_and_quotes_push_out_none(site, client, monkeypatch):
    monkeypatch.setattr(limits, "DRAFTS", 2)
    names = [client.post("/api/drafts", json=[RUSH]).json()["id"] for _ in range(3)]
    for _ in range(3):
        client.post("/api/quote?earliest=false", json=RUSH)
    listed = client.get("/api/drafts").json()
    assert [one["origin"] for one in listed] == ["planner", "planner", "quote", "quote"]
    assert [one["id"] for one in listed[:2]] == names[1:]
    assert [client.delete(f"/api/drafts/{names[1]}").status_code for _ in range(2)] == [204, 404]
    monkeypatch.setattr(limits, "DRAFT_OPERATIONS", 1)
    client.post("/api/drafts", json=[RUSH])
    assert client.get(f"/api/drafts/{names[2]}").status_code == 404
    site.clock.set(at(limits.DRAFT_HOURS))
    assert client.get("/api/drafts").json() == []


def test_a_decision_does_not_wait_for_a_draft(tmp_path):
    began, go = threading.Event(), threading.Event()

    def complete(*arguments):
        if not began.is_set():
            began.set()
            assert go.wait(60)
        return modes.complete(*arguments)

    with (
        Site(tmp_path, complete=complete) as site,
        ThreadPoolExecutor() as pool,
        site.client() as client,
    ):
        slow = pool.submit(client.post, "/api/drafts", json=[RUSH])
        assert began.wait(60)
        site.play(*BOOK)
        assert not slow.done()
        go.set()
        assert slow.result().status_code == 201


def test_under_approval_the_daemon_proposes_and_the_planner_commits(tmp_path):
    shop_file = tiny_shop("[policy]\napproval = true")
    with Site(tmp_path, shop_file) as site, site.client() as client:
        site.play(*BOOK)
        site.play({**RUSH, "priority": 50, "due_in": 4, "level": "severe"})
        (proposal,) = client.get("/api/drafts").json()
        shown = client.get(f"/api/drafts/{proposal['id']}").json()["plan"]
        assert proposal["origin"] == "daemon"
        assert finishes(shown)["RUSH"] < finishes(site.plan)["RUSH"]
        assert client.post(f"/api/drafts/{proposal['id']}/commit").status_code == 200
        assert finishes(site.plan) == finishes(shown)
        assert_repeats(site.engine, tmp_path)


def test_a_draft_of_duplicates_keeps_the_plan(site, client):
    site.play(*BOOK)
    before = site.plan
    draft = client.post("/api/drafts", json=BOOK[:1]).json()
    assert (draft["why"], draft["changes"]) == (None, [])
    assert draft["plan"]["operations"] == before["operations"]
    assert client.post(f"/api/drafts/{draft['id']}/commit").json()["changes"] == []


def test_a_fresh_plan_includes_the_events_that_wait_for_their_decision(site, client):
    send(site.engine, *BOOK)
    assert len(client.post("/api/drafts", json=[]).json()["plan"]["orders"]) == len(BOOK)
