import pytest
import structlog

from shopwolf.adapters.web.tokens import check_map_tokens
from shopwolf.config.errors import InputError
from tests.support.engines import order, planned, tiny_shop
from tests.support.shops import at
from tests.support.web import Site

MAPS = """
[[field_maps]]
topic = "orders/erp"
fields = { order = "name", product = "item", quantity = "qty" }
skip_when = { status = "Draft" }
token = "map-secret"

[[field_maps]]
topic = "orders/other"
fields = { order = "name", product = "item", quantity = "qty" }
"""
DOCUMENT = {"name": "WO-1", "item": "A", "qty": 2, "status": "Open"}


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def test_an_event_without_an_id_gets_one_that_undoes_it(site, client):
    event = {"type": "order.inserted", "order": "SO-1", "product": "A", "quantity": 1}
    first, again = (client.post("/api/events", json=event).json()[0] for _ in range(2))
    assert (first["status"], again["status"], again["id"]) == ("accepted", "duplicate", None)
    site.play(order("SO-2"), {"type": "operation.started", "order": "SO-2", "stage": "cut"})
    site.play({"id": "undo", "type": "event.retracted", "target": first["id"]})
    assert planned(site.engine) == {"SO-2"}

    listed = client.get("/api/events").json()
    assert [one["retracted"] for one in listed] == [False, False, False, True]
    assert listed[-1]["receipt"] == first and listed[-1]["event"]["id"] == first["id"]
    assert client.get("/api/events?limit=1").json() == listed[:1]
    assert client.get("/api/events?order=SO-2&reports=false").json() == [listed[2]]
    for limit in ("0", "0" * 8 + "1" * 30):
        assert client.get(f"/api/events?limit={limit}").status_code == 422
    site.clock.set(at(7 * 24 + 1))
    assert client.get("/api/events").json() == []


def test_rejections_warnings_and_second_receipts_are_listed_and_logged(site, client):
    site.play(order("SO-1"))
    pin = {"id": "pin", "type": "order.pinned", "order": "SO-1", "stage": "polish", "start": at(5)}
    with structlog.testing.capture_logs() as logs:
        client.post("/api/events", json=[order("SO-2", qty=3), order("SO-3", "Z"), pin])
        site.clock.set(at(6))
        site.engine.decide()
    trouble = client.get("/api/trouble").json()
    found = [(t["receipt"]["id"], t["receipt"]["status"], t["second"]) for t in trouble["receipts"]]
    assert found == [
        ("pin", "rejected", True),
        ("new-SO-3", "rejected", False),
        ("new-SO-2", "accepted", False),
    ]
    assert trouble["shop_file"] is None
    assert client.get("/api/events").json()[0]["receipt"]["status"] == "rejected"
    assert "qty" in logs[0]["warnings"][0] and logs[0]["log_level"] == "warning"


def test_a_cloudevent_in_binary_mode_keeps_its_id(client):
    headers = {"ce-specversion": "1.0", "ce-id": "a%201", "ce-source": "/erp"}
    headers["ce-type"] = "com.example.plan.requested.v1"
    receipts = [client.post("/api/events", headers=headers).json()[0] for _ in range(2)]
    assert [(r["id"], r["source"], r["status"]) for r in receipts] == [
        ("a 1", "/erp", "accepted"),
        ("a 1", "/erp", "duplicate"),
    ]


def test_a_webhook_goes_through_its_field_map(tmp_path):
    with Site(tmp_path, tiny_shop(MAPS)) as site, site.client() as client:

        def post(**fields):
            answer = client.post("/api/webhooks/erp?token=map-secret", json=DOCUMENT | fields)
            return answer.status_code, answer.json()[0]["reason"]

        assert post(status="Draft") == (200, "skipped")
        assert [post(), post(), post(qty=3)] == [(200, None), (200, "no_change"), (200, None)]
        assert post(name="WO-2", item="Z") == (422, "unknown_product")
        assert client.post("/api/webhooks/none", json=DOCUMENT).status_code == 404
        assert client.post("/api/webhooks/erp", json=DOCUMENT).status_code == 401
        site.engine.decide()
        assert [(row["order"], row["quantity"]) for row in site.plan["orders"]] == [("WO-1", 3)]


def test_every_write_needs_the_token_and_that_of_a_map_opens_its_route_only(tmp_path):
    with Site(tmp_path, tiny_shop(MAPS), token="main") as site, site.client() as client:
        writes = ["events", "drafts", "drafts/x/commit", "uploads", "reload", "webhooks/other"]
        for method, path in [*(("POST", path) for path in writes), ("DELETE", "drafts/x")]:
            for query, headers in (("map-secret", bearer("map-secret")), ("main", {})):
                url = f"/api/{path}?token={query}"
                assert client.request(method, url, json=[], headers=headers).status_code == 401
        for token, status in (("map-secret", 200), ("main", 200), ("other", 401)):
            answer = client.post("/api/webhooks/erp", json=DOCUMENT, headers=bearer(token))
            assert answer.status_code == status
    assert not any(b"map-secret" in file.read_bytes() for file in tmp_path.iterdir())


def test_a_token_in_base64_can_be_pasted_into_the_url(tmp_path):
    shop = tiny_shop(MAPS.replace("map-secret", "a+b/c="))
    with Site(tmp_path, shop) as site, site.client() as client:
        for token, status in (("a+b/c=", 200), ("a%2Bb%2Fc%3D", 200), ("ab/c=", 401)):
            answer = client.post(f"/api/webhooks/erp?token={token}", json=DOCUMENT)
            assert answer.status_code == status


def test_a_token_file_that_is_missing_is_named():
    with pytest.raises(InputError, match=r"gone\.txt"):
        check_map_tokens(tiny_shop(MAPS.replace('token = "map-secret"', 'token_file = "gone.txt"')))
