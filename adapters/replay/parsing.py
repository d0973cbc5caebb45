"""What one line of a log is: events, a message that `mosquitto_sub` recorded, or a record."""

import json
import re
from datetime import datetime
from typing import Any, NamedTuple

from shopwolf.adapters.files.encodings import decode_text
from shopwolf.adapters.inputs.addresses import topic_address
from shopwolf.adapters.inputs.binary_mode import from_user_properties
from shopwolf.adapters.inputs.messages import decode, interpret, parse_json
from shopwolf.adapters.journal import export
from shopwolf.config import limits
from shopwolf.config.shop import Shop, ShopFile
from shopwolf.config.times import parse_time
from shopwolf.daemon.messages.events import Event
from shopwolf.daemon.messages.receipts import RefusalError
from shopwolf.daemon.messages.rejection import Rejection

_RECORD_TYPES = (export.START, export.STEP, export.SHOP, export.SET_ASIDE)
_OUTGOING = re.compile(r"receipts|decisions|plan|changes|status|probe|machines/.*")
_MAY_BE_LONG = re.compile(r'\{\s*"(tst"|type":\s*"journal\.)')


class Item(NamedTuple):
    """An event of the log.

    clock:    when it arrives; None for a rejection that does not say.
    gather:   how long after it another may arrive and still be part of its disturbance.
    accepted: it has `received`, as an export's events do.
    """

    line: int
    event: Event | Rejection
    clock: float | None = None
    gather: float = 0
    accepted: bool = False


class Record(NamedTuple):
    """A line that `export` wrote between the events."""

    line: int
    type: str
    time: int
    shop: Shop | None
    fields: dict[str, Any]


def parse_line(number: int, text: str, shop_file: ShopFile) -> list[Item] | Record:
    try:
        value = _json(text, shop_file)
        if isinstance(value, dict) and value.get("type") in _RECORD_TYPES:
            return _record(number, value)
        if isinstance(value, dict) and "type" not in value and {"tst", "topic"} <= value.keys():
            return _recorded_message(number, value, shop_file)
        values = value if isinstance(value, list) and value else [value]
        return [item for one in values for item in _events(number, one, shop_file)]
    except RefusalError as refusal:
        return [Item(number, Rejection(None, None, None, refusal.reason, str(refusal)))]


def _json(text: str, shop: Shop) -> object:
    """A line that is not UTF-8 is read in a Windows code page, as far as its text proves one."""
    text = decode_text(text.encode(errors="surrogateescape"), shop.products)
    size_limit = None if _MAY_BE_LONG.match(text) else limits.MESSAGE_BYTES
    return parse_json(text.encode(), size_limit)


def _events(number: int, value: object, shop_file: ShopFile) -> list[Item]:
    received = None
    if isinstance(value, dict) and value.get("received") is not None:
        try:
            received = parse_time(value["received"], shop_file.zone)
        except ValueError as error:
            why = f"received: {error}"
            return [Item(number, Rejection(None, None, None, "invalid_field", why))]
    events = interpret([value], None, shop_file, received)
    if received is not None:
        return [Item(number, event, received, accepted=True) for event in events]
    return [Item(number, event, getattr(event, "time", None)) for event in events]


def _record(number: int, fields: dict[str, Any]) -> Record:
    kind = fields["type"]
    try:
        timed, with_shop = kind in (export.STEP, export.SHOP), kind in (export.START, export.SHOP)
        time = int(datetime.fromisoformat(fields["time"]).timestamp()) if timed else 0
        shop = Shop.model_validate(fields.pop("shop")) if with_shop else None
        for name in fields.keys() & {"seed", "revision"}:
            fields[name] = int(fields[name])
        if "work" in fields:
            fields["work"] = tuple(map(int, fields["work"]))
    except (KeyError, TypeError, ValueError) as error:
        raise RefusalError("malformed", f"this {kind} record is not as export wrote it") from error
    return Record(number, kind, time, shop, fields)


def _recorded_message(number: int, value: dict[str, Any], shop_file: ShopFile) -> list[Item]:
    """`-F %J` gives the payload as JSON and `-F %j` as text. What the daemon sent is left out."""
    topic, prefix, payload = str(value["topic"]), shop_file.prefix, value.get("payload")
    attributes = from_user_properties(_user_properties(value))
    if (address := topic_address(topic, shop_file)) is None:
        if not topic.startswith(f"{prefix}/"):
            why = f"topic: {topic!r:.100} is not under mqtt.prefix, which is {prefix!r}"
            raise RefusalError("invalid_field", why)
        if payload is not None and not _OUTGOING.fullmatch(topic.removeprefix(f"{prefix}/")):
            why = f"topic: the daemon does not listen on {topic!r:.100}"
            raise RefusalError("invalid_field", why)
    if address is None or (payload is None and not attributes):
        return []
    clock = _arrival(value["tst"], shop_file)
    is_text = payload is None or isinstance(payload, str)
    text = (payload or "") if is_text else json.dumps(payload, ensure_ascii=False)
    events = decode(text.encode(errors="surrogatepass"), address, shop_file, int(clock), attributes)
    return [Item(number, event, clock, shop_file.mqtt.gather) for event in events]


def _user_properties(value: dict[str, Any]) -> list[tuple[str, str]]:
    """Mosquitto 2.0 records them as one object, and 2.1 as a list of objects."""
    properties = value.get("properties")
    found = properties.get("user-properties") if isinstance(properties, dict) else None
    groups = (one for one in (found if isinstance(found, list) else [found]) if type(one) is dict)
    return [(name, str(text)) for group in groups for name, text in group.items()]


def _arrival(stamp: object, shop: Shop) -> float:
    """Some versions of Mosquitto write a Z before the offset, and old ones epoch seconds."""
    fraction = 0.0
    if isinstance(stamp, str) and (match := re.search(r"(\.\d+)(Z(?=[+-]))?", stamp)):
        stamp, fraction = stamp.replace(match[0], ""), float(match[1])
    try:
        return parse_time(stamp, shop.zone) + fraction
    except ValueError as error:
        raise RefusalError("invalid_field", f"tst: {error}") from error
