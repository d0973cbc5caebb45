"""The access rules. Requests go straight into the application, so nothing binds publicly."""

import anyio
import httpx
import pytest

from shopwolf.adapters.web.access import Access
from shopwolf.adapters.web.app import build_app
from tests.support.engines import open_engine, order

LISTED = frozenset({"planning.example.com"})
LOOPBACK = Access(loopback=True, token=None, hosts=LISTED)
ELSEWHERE = Access(loopback=False, token=None, hosts=LISTED)
GUARDED = Access(loopback=False, token="sesame", hosts=LISTED)


@pytest.fixture(scope="module")
def engine(tmp_path_factory):
    with open_engine(tmp_path_factory.mktemp("state")) as engine:
        yield engine


@pytest.fixture
def ask(engine):
    async def request(access, path, body, headers):
        transport = httpx.ASGITransport(build_app(access, engine, bytes, lambda: True))
        async with httpx.AsyncClient(
            transport=transport, base_url="http://127.0.0.1:9750"
        ) as client:
            return await client.request("POST" if body else "GET", path, json=body, headers=headers)

    def ask(access, path, body=None, **headers):
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        return anyio.run(request, access, path, body, headers)

    return ask


@pytest.mark.parametrize(
    ("host", "on_loopback", "elsewhere"),
    [
        ("localhost:9750", 200, 200),
        ("[::1]:9750", 200, 200),
        ("Planning.Example.com", 200, 200),
        ("192.0.2.7:9750", 403, 200),
        ("[2001:db8::7]:9750", 403, 200),
        ("shopwolf:9750", 403, 200),
        ("gears-0.shopwolf.plant.svc.cluster.local.:9750", 403, 200),
        ("other.example:9750", 403, 403),
        ("localhost.other.example", 403, 403),
        ("127.0.0.1.other.example", 403, 403),
        ("[", 403, 403),
    ],
)
def test_only_our_own_names_are_answered(ask, host, on_loopback, elsewhere):
    for path in ("/", "/metrics", "/api/decisions", "/board/state"):
        assert ask(LOOPBACK, path, host=host).status_code == on_loopback
        assert ask(ELSEWHERE, path, host=host).status_code == elsewhere


def test_probes_pass_under_any_name_beyond_loopback(ask):
    for path in ("/healthz", "/readyz"):
        assert ask(ELSEWHERE, path, host="balancer.example").status_code == 200
        assert "http.hosts" in ask(LOOPBACK, path, host="balancer.example").json()["error"]


@pytest.mark.parametrize(
    "headers",
    [
        {"origin": "https://other.example"},
        {"origin": "http://127.0.0.1:8000"},
        {"origin": "null"},
        {"sec_fetch_site": "cross-site"},
        {"sec_fetch_site": "same-site", "origin": "http://127.0.0.1:8000"},
    ],
)
def test_other_sites_cannot_post_even_with_the_token(ask, engine, headers):
    undecided = engine.undecided
    for access in (LOOPBACK, GUARDED):
        for path in ("/api/events", "/api/quote"):
            answer = ask(access, path, order("foreign"), authorization="Bearer sesame", **headers)
            assert answer.status_code == 403
    assert engine.undecided == undecided


def test_our_own_page_can_post_and_cannot_be_framed(ask):
    assert (
        ask(LOOPBACK, "/api/events", order("1"), origin="http://127.0.0.1:9750").status_code == 200
    )
    assert "frame-ancestors 'none'" in ask(LOOPBACK, "/").headers["content-security-policy"]


def test_without_a_token_other_machines_only_read_and_quote(ask):
    assert "read-only" in ask(ELSEWHERE, "/api/events", order("2")).json()["error"]
    assert ask(LOOPBACK, "/api/events", order("2"), host="planning.example.com").status_code == 403
    assert ask(ELSEWHERE, "/api/quote", {"product": "A", "quantity": 1}).status_code == 200


@pytest.mark.parametrize(
    ("authorization", "status"),
    [
        ("Bearer sesame", 200),
        ("Bearer sesam", 401),
        ("Basic sesame", 401),
        (b"Bearer \xe9", 401),
        ("", 401),
    ],
)
def test_writing_takes_the_right_token(ask, authorization, status):
    assert (
        ask(GUARDED, "/api/events", order("3"), authorization=authorization).status_code == status
    )
