"""From JSON to events, and back."""

import json
from base64 import b64encode

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shopwolf.daemon.messages.events import MODELS, dump_event
from shopwolf.daemon.messages.parsing import read_events, type_for_topic
from shopwolf.daemon.messages.rejection import Rejection
from tests.daemon.driver import cancel, change, down, expedite, finished, insert, started, up
from tests.support.shops import MONDAY, at, make_shop

SHOP = make_shop({"cut": ["C"]}, {"A": {"C": 1}}, timezone="Europe/Berlin")
ORDER = insert("a", "A", 100)


def read(message, received=MONDAY, default_type=None):
    (item,) = read_events(message, SHOP, received, default_type)
    return item


@pytest.mark.parametrize("quantity", [100.0, "100", "100.000"])
def test_quantities_as_erps_send_them(quantity):
    assert read(ORDER | {"quantity": quantity}) == read(ORDER)


@pytest.mark.parametrize(
    "due",
    [
        "2026-03-02T13:00:00Z",
        "2026-03-02 14:00:00",
        "20260302140000",
        "/Date(1772456400000)/",
        1772456400,
        1772456400000,
        "02.03.2026 14:00",
    ],
)
def test_times_as_erps_send_them(due):
    assert read(ORDER | {"due": due}).due == at(13)


@pytest.mark.parametrize("day", ["2026-03-02", "20260302"])
def test_a_date_alone_ends_a_due_date_and_begins_a_release(day):
    event = read(ORDER | {"due": day, "release": day})
    assert (event.release, event.due) == (at(-1), at(23))


@pytest.mark.parametrize("nothing", [None, "", False, "None"])
def test_no_due_date_as_erps_send_it(nothing):
    assert read(ORDER | {"due": nothing}) == read(ORDER)


@pytest.mark.parametrize("due_in", [32, "32h", "1920m", "PT32H"])
def test_due_in_counts_from_the_events_time(due_in):
    assert read(ORDER | {"due_in": due_in, "time": "2026-03-02T03:00:00Z"}).due_date == at(35)


@pytest.mark.parametrize(
    ("sent", "name"), [(1000234, "1000234"), ("0001", "0001"), ("订单", "订单")]
)
def test_order_ids_are_text(sent, name):
    assert read(ORDER | {"order": sent}).order == name


@pytest.mark.parametrize(
    ("field", "value"),
    [
        *(("quantity", value) for value in (True, 0, -1, float("nan"), 2.5, "many", None, [1])),
        ("due", "03/02/2026"),
        ("due", "tomorrow"),
        ("due_in", -1),
        ("priority", 0),
        ("priority", float("inf")),
        ("level", "urgent"),
        ("order", {"id": 1}),
        ("order", "\ud800"),
        ("batches", [50, 49]),
        ("batches", [100, 0]),
        ("type", "order.shipped"),
        ("type", None),
    ],
)
def test_a_bad_value_is_rejected_by_its_field(field, value):
    rejection = read(ORDER | {"id": 7, field: value})
    assert rejection.id == 7
    assert rejection.message.startswith(f"{field}: ")


@pytest.mark.parametrize(
    ("message", "reason"),
    [
        ("text", "malformed"),
        ({"order": "a"}, "missing_field"),
        ({"type": "order.expedited", "order": "a"}, "missing_field"),
        (ORDER | {"quantity": "as required"}, "invalid_field"),
        ({"type": ["order.inserted"]}, "unknown_type"),
        (ORDER | {"due": "2026-03-02", "due_in": 1}, "invalid_field"),
        ({"specversion": "1.0", "type": "order.inserted", "data": "{"}, "malformed"),
    ],
)
def test_reason_codes(message, reason):
    assert read(message).reason == reason


def test_a_log_line_needs_its_time():
    assert read(ORDER, received=None).message == "time: is required"


def test_the_topic_gives_the_type_that_is_left_out():
    assert read({"order": "a"}, default_type=type_for_topic("orders/cancelled")) == read(
        cancel("a")
    )
    assert type_for_topic("orders/erp") is None


DATA = {"order": "a", "product": "A", "quantity": 100}


@pytest.mark.parametrize(
    "content",
    [
        {"type": "order.inserted", "data": DATA},
        {"type": "com.example.order.inserted", "data": json.dumps(DATA)},
        {"type": "order.inserted", "data_base64": b64encode(json.dumps(DATA).encode()).decode()},
        {"type": "com.example.message", "data": ORDER},
    ],
)
def test_a_cloudevent_is_unwrapped(content):
    heading = {"id": "e1", "source": "/erp", "time": "2026-03-02T09:00:00Z"}
    assert read({"specversion": "1.0"} | heading | content) == read(ORDER | heading)


@pytest.mark.parametrize(
    "message",
    [
        ORDER | {"id": 3, "source": "erp", "due_in": 1.5, "batches": [60, 40], "priority": 2.5},
        ORDER | {"due": "2026-10-25T02:30:00+01:00", "release": "2026-03-03", "level": "severe"},
        ORDER | {"due_in": 0},
        ORDER | {"due": "2199-12-30"},
        expedite("a", 5),
        change("a", clear_due=True, quantity=3),
        cancel("a"),
        started("a", "cut", machine="C"),
        finished("a", "cut"),
        down("C", until=3),
        up("C"),
        {"type": "plan.requested"},
    ],
)
def test_a_dumped_event_reads_back_equal(message):
    event = read(message)
    assert read(json.loads(json.dumps(dump_event(event, SHOP))), received=None) == event


FIELDS = sorted({name for model in MODELS.values() for name in model.model_fields})
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=12),
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=2), inner, max_size=2)
    ),
    max_leaves=3,
)


@settings(derandomize=True, deadline=None, max_examples=150, database=None)
@given(
    st.sampled_from(sorted(MODELS)),
    st.dictionaries(st.sampled_from([*FIELDS, "specversion", "data"]), VALUES, max_size=3),
)
def test_any_json_gives_an_event_or_a_rejection_that_can_be_sent(kind, noise):
    item = read(ORDER | {"type": kind} | noise)
    sent = item._asdict() if isinstance(item, Rejection) else dump_event(item, SHOP)
    assert json.loads(json.dumps(sent, allow_nan=False, ensure_ascii=False).encode()) == sent
