"""What a field map may say, and where it listens."""

import json

import pytest

from shopwolf.adapters.inputs.addresses import topic_address, webhook_address
from shopwolf.adapters.inputs.binary_mode import from_headers
from shopwolf.adapters.inputs.messages import decode
from shopwolf.config import parse_shop
from shopwolf.config.errors import InputError
from shopwolf.config.sources import topics_overlap
from tests.support.shops import MONDAY, TINY_TOML

ORDERS = 'fields = { order = "id", product = "p", quantity = "n", %s }'
REPORTS = 'type = "machine.up"\nfields.machine = "m"'
HEADERS = [("CE-SpecVersion", "1.0"), ("ce-id", "%C3%A9"), ("ce-source", "/erp"), ("id", "no")]


def shop_with(*maps):
    return parse_shop(TINY_TOML + "".join(f"\n[[field_maps]]\n{one}" for one in maps))


def read(message, fields='due = "due_date"', more="", **options):
    shop = shop_with(f'topic = "orders/erp"\n{ORDERS % fields}\n{more}')
    payload = json.dumps({"id": 7, "p": "A", "n": 2} | message).encode()
    (event,) = decode(payload, "orders/erp", shop, MONDAY, **options)
    return event


@pytest.mark.parametrize(
    ("text", "mistake"),
    [
        (f'topic = "#"\n{REPORTS}', "must begin with a name"),
        (f'topic = "hall/a+"\n{REPORTS}', "one whole level"),
        (f'topic = "shopwolf/#"\n{REPORTS}', "mqtt.prefix"),
        ('topic = "a"\nfields.order = "o"', "fields.product is required"),
        (f'topic = "a"\n{REPORTS}\nfields.due = "d"', "fields.due is for a map of orders"),
        ('topic = "a"\n' + ORDERS % 'time = "t"', "fields.modified"),
        ('topic = "a"\n' + ORDERS % 'route = "r"', "needs steps with stage"),
        (f'topic = "a"\n{REPORTS}\nvalues.machin = {{ a = "b" }}', "did you mean 'machine'"),
        (f'topic = "a"\n{REPORTS}\ntoken = "s3cret"\ntoken_file = "f"', "only one of them"),
        (f'topic = "a"\n{REPORTS}\ntoken = ["s3cret"]', "token: must be text"),
    ],
)
def test_a_map_that_cannot_work_is_a_mistake(text, mistake):
    with pytest.raises(InputError, match=mistake) as refusal:
        shop_with(text)
    assert "s3cret" not in str(refusal.value)


@pytest.mark.parametrize(
    ("one", "other", "overlap"),
    [("a/#", "a", True), ("a/+", "a", False), ("a/+/c", "a/b/+", True), ("a/b", "a/b/c", False)],
)
def test_topics_overlap_as_mqtt_matches_them(one, other, overlap):
    assert topics_overlap(one, other) == topics_overlap(other, one) == overlap


def test_a_topic_outside_the_prefix_is_not_taken_for_one_under_it():
    shop = shop_with(f'topic = "floor/+"\noutside = true\n{REPORTS}')
    outside, under = (topic_address(top, shop) for top in ("floor/x", "shopwolf/tiny/floor/x"))
    (mapped,), (plain,) = (decode(b'{"m": "C1"}', one, shop, MONDAY) for one in (outside, under))
    assert (mapped.type, plain.reason) == ("machine.up", "missing_field")
    assert webhook_address("floor/x", shop) == outside
    assert topic_address("hall/x", shop) is webhook_address("floor/#", shop) is None


def test_a_path_that_nearly_exists_gets_a_warning():
    assert read({"duedate": "2026-03-04"}).warnings == (
        "due: the message has no 'due_date'; did you mean 'duedate'?",
    )
    assert read({}).warnings == ()


def test_a_stamp_that_cannot_be_read_loses_no_order():
    event = read({"at": "2026-10-25 02:30:00"}, 'modified = "at"', 'timezone = "Europe/Berlin"')
    assert event.modified is None and "occurs twice" in event.warnings[0]


@pytest.mark.parametrize(
    ("operations", "start"),
    [
        ([3, 4], "route (from r): must be a list of operations"),
        ([{"t": 1}], "route (from r): operation 1: s: is required"),
        ([{"s": "cut", "t": "soon"}], "route (from r): operation 1: t: 'soon'"),
        ([{"s": "cat", "t": 1}], "route["),
        ([{}] * 201, "route (from r): 201 steps are over the limit"),
    ],
)
def test_a_bad_operation_is_named(operations, start):
    rejection = read({"r": operations}, 'route = "r"', 'steps = { stage = "s", time = "t" }')
    assert rejection.message.startswith(start) and rejection.order == "7"


def test_a_cloud_events_id_does_not_replace_the_senders_own_field():
    event = read({}, attributes=from_headers(HEADERS))
    assert (event.id, event.source, event.order) == ("é", "/erp", "7")


def test_binary_mode_gives_ids_to_an_array_an_empty_body_and_a_broken_one():
    attributes = from_headers([*HEADERS, ("ce-type", "com.example.plan.requested")])

    def ids(payload):
        return [item.id for item in decode(payload, None, shop_with(), MONDAY, attributes)]

    assert (ids(b'[{}, {"id": "own"}]'), ids(b""), ids(b"{")) == (["é/1", "own"], ["é"], ["é"])
    assert not from_headers([("ce-id", "1")])
