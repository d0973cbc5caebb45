"""Where a message came in, which says how to read it.

An address is a topic below the prefix, or a slash and then a whole topic from outside it.
"""

from shopwolf.config.shop import ShopFile
from shopwolf.config.sources import INPUT_ROOTS, FieldMap, topics_overlap

_OUTSIDE = "/"


def topic_address(topic: str, shop: ShopFile, prefix: str | None = None) -> str | None:
    """The address of a message from the bus, or None if the daemon does not listen there."""
    suffix = topic.removeprefix(f"{prefix or shop.prefix}/")
    if suffix != topic:
        return suffix if suffix.partition("/")[0] in INPUT_ROOTS else None
    return _OUTSIDE + topic if field_map_at(_OUTSIDE + topic, shop) else None


def webhook_address(name: str, shop: ShopFile) -> str | None:
    """The address of `/api/webhooks/NAME`: NAME is a map's topic, less `orders/` or `floor/`."""
    if not name or set(name) & set("+#"):
        return None
    addresses = (*(f"{root}/{name}" for root in INPUT_ROOTS), name, _OUTSIDE + name)
    return next((address for address in addresses if field_map_at(address, shop)), None)


def field_map_at(address: str | None, shop: ShopFile) -> FieldMap | None:
    """The first map whose topic matches."""
    if address is None:
        return None
    outside, topic = address.startswith(_OUTSIDE), topic_of(address)
    maps = (one for one in shop.field_maps if one.is_outside == outside)
    return next((one for one in maps if topics_overlap(one.topic, topic)), None)


def topic_of(address: str) -> str:
    """The topic as a field map would name it."""
    return address.removeprefix(_OUTSIDE)


def outside_topics(shop: ShopFile) -> list[str]:
    return [field_map.topic for field_map in shop.field_maps if field_map.is_outside]
