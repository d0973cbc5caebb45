import csv
import io
import json
import socket
import threading
from concurrent.futures import ThreadPoolExecutor

import httpx
import openpyxl
import pytest

from shopwolf.adapters.journal.database import JournalError
from shopwolf.adapters.web.server import WebServer
from shopwolf.config.errors import InputError
from shopwolf.config.limits import MESSAGE_BYTES
from shopwolf.config.settings import HttpSettings
from tests.support.engines import order


@pytest.fixture
def client(site):
    with httpx.Client(base_url=site.url, trust_env=False, timeout=60) as client:
        yield client


def test_readiness_follows_the_daemon_and_health_the_engine(site, client):
    assert client.get("/readyz").status_code == 200
    site.ready = False
    assert client.get("/readyz").status_code == 503
    assert client.get("/healthz").status_code == 200
    site.engine.failure = RuntimeError()
    assert client.get("/healthz").status_code == 503
    assert client.get("/metrics").text == "up 1\n"
    for path in ("/other", "/static/none.js", "/static/..%2Fapp.py", "/api/plan.pdf"):
        assert client.get(path).status_code == 404


def test_a_post_as_curl_sends_it_is_journalled_once_and_planned(site, client):
    assert "no plan yet" in client.get("/api/plan").json()["error"]
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    answers = [
        client.post("/api/events", content=json.dumps(order("1")), headers=form) for _ in "12"
    ]
    assert [answer.json()[0]["status"] for answer in answers] == ["accepted", "duplicate"]
    site.engine.decide()
    assert client.get("/api/plan").json() == site.plan
    assert [decision["events"] for decision in client.get("/api/decisions").json()] == [["new-1"]]


def test_bad_events_get_receipts_and_fail_the_request_only_if_all_are_bad(client):
    mixed = client.post("/api/events", json=[order("1"), order("2", product="Z")])
    assert mixed.status_code == 200
    assert [receipt["reason"] for receipt in mixed.json()] == [None, "unknown_product"]
    for body in (b"{", b"\xff\xfe\x00", b'{"id": "\\ud800"}'):
        broken = client.post("/api/events", content=body)
        assert (broken.status_code, broken.json()[0]["status"]) == (422, "rejected")
    assert client.post("/api/events").status_code == 400


@pytest.mark.parametrize("chunked", [False, True])
def test_an_oversized_body_is_refused_by_name(site, client, chunked):
    body = json.dumps(order("1", note="x" * 3 * MESSAGE_BYTES)).encode()
    answer = client.post("/api/events", content=iter([body]) if chunked else body)
    assert (answer.status_code, answer.json()[0]["reason"]) == (413, "too_large")
    assert client.post("/api/quote", content=body).status_code == 413
    assert site.engine.undecided == 0


def test_an_event_that_cannot_be_stored_gets_no_receipt(site, client, monkeypatch):
    def full_disk(*_):
        raise JournalError("the disk is full")

    monkeypatch.setattr(site.engine, "receive", full_disk)
    answer = client.post("/api/events", json=order("1"))
    assert answer.status_code == 503
    assert "send this again" in answer.json()["error"]


def test_a_quote_gives_dates_and_changes_nothing(site, client):
    site.play(order("1"))
    before = site.engine.snapshot()
    request = {"product": "A", "quantity": 1}
    quote = client.post("/api/quote", json=request).json()
    assert quote["without_moving"]["finish"] == "2026-03-02T04:00:00+00:00"
    assert quote["earliest"]["finish"] <= quote["without_moving"]["finish"]
    assert "earliest" not in client.post("/api/quote?earliest=false", json=request).json()
    assert site.engine.snapshot() is before


@pytest.mark.parametrize(
    ("body", "named"),
    [(b'{"product": "A", "quantity": 0}', "quantity"), (b"{", "JSON"), (b"[]", "object")],
)
def test_a_bad_quote_names_the_cause(client, body, named):
    answer = client.post("/api/quote", content=body)
    assert answer.status_code == 422
    assert named in answer.json()["error"]


def test_slow_quotes_hold_up_nothing_and_do_not_pile_up(site, client, monkeypatch):
    searching, finish, real = threading.Event(), threading.Event(), site.engine.quote

    def slow_quote(request, *, earliest):
        if earliest:
            searching.set()
            finish.wait(60)
        return real(request, earliest=earliest)

    monkeypatch.setattr(site.engine, "quote", slow_quote)
    request = {"product": "A", "quantity": 1}
    with ThreadPoolExecutor() as pool:
        slow = pool.submit(client.post, "/api/quote", json=request)
        try:
            assert searching.wait(60)
            assert client.post("/api/events", json=order("1")).status_code == 200
            assert client.post("/api/quote?earliest=false", json=request).status_code == 200
            monkeypatch.setattr("shopwolf.adapters.web.api.MOST_WAITING", 1)
            assert client.post("/api/quote", json=request).status_code == 429
            assert not slow.done()
        finally:
            finish.set()
        assert slow.result().status_code == 200


def test_downloads_keep_ids_as_text(site, client):
    site.play(order("=1+1"))
    answer = client.get("/api/plan.csv")
    assert answer.headers["content-disposition"] == 'attachment; filename="plan-1.csv"'
    rows = list(csv.DictReader(io.StringIO(answer.content.decode("utf-8-sig"))))
    assert [(row["order"], row["machine"]) for row in rows] == [("'=1+1", "C1"), ("'=1+1", "P1")]
    cell = openpyxl.load_workbook(io.BytesIO(client.get("/api/plan.xlsx").content)).active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_the_board_is_sent_a_plan_only_when_it_has_changed(site, client):
    first = client.get("/board/state").json()
    assert client.get("/board/state", params={"have": first["versions"]}).json()["content"] is None
    site.play(order("1"))
    second = client.get("/board/state", params={"have": first["versions"]}).json()
    assert second["content"]["plan"] == site.plan


def start(site, **settings):
    server = WebServer(HttpSettings(**settings), site.engine, bytes, bool)
    server.start()
    return server


@pytest.mark.parametrize("address", ["", "localhost", "127.0.0.1:web", "127.0.0.1:70000", "[::1"])
def test_a_bad_address_is_named(site, address):
    with pytest.raises(InputError, match=r"http\.address"):
        start(site, address=address)


@pytest.mark.parametrize("address", ["0", ":0", "localhost:0"])
def test_a_port_alone_means_loopback_and_stopping_frees_it(site, address):
    server = start(site, address=address)
    host, port = server.url.removeprefix("http://").split(":")
    assert host == "127.0.0.1"
    with pytest.raises(OSError, match=f"cannot listen on 127.0.0.1:{port}: Address already in use"):
        start(site, address=f"127.0.0.1:{port}")
    server.stop()
    assert not server.alive
    socket.create_server((host, int(port))).close()


def test_a_token_comes_from_its_file_which_must_not_be_empty(site, tmp_path):
    file = tmp_path / "token"
    file.write_text("\n")
    with pytest.raises(InputError, match="is empty"):
        start(site, address="0", token_file=file)
    file.write_text("sesame\n")
    server = start(site, address="0", token_file=file)
    with httpx.Client(base_url=server.url, trust_env=False) as client:
        bare = client.post("/api/events", json=order("1"))
        signed = client.post(
            "/api/events", json=order("1"), headers={"Authorization": "Bearer sesame"}
        )
    server.stop()
    assert (bare.status_code, signed.status_code) == (401, 200)
