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
    assert upload(b"x" * (limits.UPLOAD_BYTES + 1)).status_code == 413
