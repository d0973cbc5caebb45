from io import BytesIO

import pytest
from openpyxl import Workbook

from shopwolf.config import limits
from tests.support.engines import order, planned

EXPORT = "Order;Product;Quantity\nSO-1;A;4\nSO-2;B;2\nSO-3;Z;1\n"


def test_an_upload_gives_the_events_that_bring_the_plan_into_line(site, client):
    site.play(order("SO-1"), order("SO-0"))
    answer = client.post("/api/uploads?name=orders.csv", content=EXPORT).json()
    outcomes = {row["order"]: row["outcome"] for row in answer["orders"]}
    assert outcomes == {"SO-0": "absent", "SO-1": "changed", "SO-2": "new", "SO-3": "refused"}
    assert site.engine.undecided == 0
    draft = client.post("/api/drafts", json=answer["events"]).json()
    assert client.post(f"/api/drafts/{draft['id']}/commit").status_code == 200
    assert planned(site.engine) == {"SO-0", "SO-1", "SO-2"}
    assert client.post("/api/uploads?name=orders.csv", content=EXPORT).json()["events"] == []


def test_an_upload_that_cannot_be_used_says_why(client):
    def upload(content, query=""):
        return client.post(f"/api/uploads?name=list.csv{query}", content=content)

    odd = EXPORT.replace("Quantity", "Zork")
    assert upload(odd).status_code == 422 and "list.csv" in upload(odd).json()["problems"][0]
    assert upload(odd, "&column=quantity=Zork").status_code == 200
    assert upload(odd, "&column=Zork").status_code == 422
    assert upload(b"").status_code == 400
    assert upload(b"PK\x03\x04 and no more").status_code == 422
    assert client.post("/api/uploads", files={"file": EXPORT}).status_code == 415


def workbook(text):
    book, file = Workbook(), BytesIO()
    for line in text.splitlines():
        book.active.append(line.split(";"))
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    ("limit", "most", "write"),
    [
        ("UPLOAD_ROWS", 4, str.encode),
        ("UPLOAD_ROWS", 4, workbook),
        ("UPLOAD_COLUMNS", 3, str.encode),
    ],
)
def test_an_upload_is_taken_up_to_a_limit_and_no_further(client, monkeypatch, limit, most, write):
    for value, status in ((most, 200), (most - 1, 413)):
        monkeypatch.setattr(limits, limit, value)
        answer = client.post("/api/uploads", content=write(EXPORT))
        assert answer.status_code == status
    assert f"more than {most - 1} " in answer.json()["error"]


def test_an_upload_of_too_many_bytes_is_refused(client, monkeypatch):
    monkeypatch.setattr(limits, "UPLOAD_UNPACKED_BYTES", 1_000)
    for content in (b"x" * (limits.UPLOAD_BYTES + 1), workbook(EXPORT)):
        assert client.post("/api/uploads", content=content).status_code == 413
