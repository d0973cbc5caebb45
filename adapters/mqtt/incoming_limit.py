"""Bounds the memory that one incoming message can take.

A message may be 256 MB, and paho holds several copies of it. Announcing a maximum packet size
would make the broker drop it in silence. So the byte stream is cut on its way into paho: what is
left of a message is still over the limit, and is rejected with a receipt.
"""

from collections.abc import Generator

from shopwolf.adapters.mqtt.user_properties import SEARCHED_BYTES, only_attributes

PUBLISH = 3
PUBACK = 4
UNSPECIFIED_ERROR = 0x80
PACKET_TOO_LARGE = 0x95
QOS_BITS = 0b0110


class IncomingLimit:
    """Copies MQTT packets to `output`, with each payload cut to `keep` bytes.

    Of a message's MQTT 5 properties only CloudEvents' attributes are left.

    Mosquitto answers a message over its limit with a code that MQTT does not allow there, and paho
    would hang up. Such a message's id goes to `too_large`, and paho gets a code that it takes.
    """

    def __init__(self, keep: int, *, has_properties: bool) -> None:
        self.output = bytearray()
        self.too_large: set[int] = set()
        self._keep = keep
        self._has_properties = has_properties
        self._input = memoryview(b"")
        self._parser = self._packets()

    def feed(self, data: bytes) -> None:
        """Take any piece of the stream. Raises `ConnectionError` if it is not MQTT."""
        self._input = memoryview(data)
        next(self._parser)

    def _packets(self) -> Generator[None, None, None]:
        while True:
            kind = yield from self._read(1)
            length, _ = yield from self._read_length()
            if kind[0] >> 4 == PUBLISH:
                yield from self._message(kind, length)
            elif kind[0] >> 4 == PUBACK and length > 2:
                yield from self._confirmation(kind, length)
            else:
                self.output += kind + _encode_length(length)
                yield from self._move(length, self.output)

    def _confirmation(self, kind: bytearray, length: int) -> Generator[None, None, None]:
        answer = yield from self._read(3)
        if answer[2] == PACKET_TOO_LARGE:
            self.too_large.add(int.from_bytes(answer[:2]))
            answer[2] = UNSPECIFIED_ERROR
        self.output += kind + _encode_length(3) + answer
        yield from self._move(length - 3, None)

    def _message(self, kind: bytearray, length: int) -> Generator[None, None, None]:
        head = yield from self._read(2)
        message_id_bytes = 2 if kind[0] & QOS_BITS else 0
        yield from self._move(int.from_bytes(head) + message_id_bytes, head)
        payload = length - len(head)
        if self._has_properties:
            properties, length_bytes = yield from self._read_length()
            searched = yield from self._read(min(properties, SEARCHED_BYTES))
            yield from self._move(properties - len(searched), None)
            payload -= length_bytes + properties
            attributes = only_attributes(bytes(searched))
            head += _encode_length(len(attributes)) + attributes
        if payload < 0:
            raise ConnectionError("a malformed packet arrived")
        kept = min(payload, self._keep)
        self.output += kind + _encode_length(len(head) + kept) + head
        yield from self._move(kept, self.output)
        yield from self._move(payload - kept, None)

    def _read_length(self) -> Generator[None, None, tuple[int, int]]:
        """A variable byte integer, and the bytes that it took."""
        length = 0
        for position in range(4):
            (byte,) = yield from self._read(1)
            length |= (byte & 0x7F) << 7 * position
            if byte < 0x80:
                return length, position + 1
        raise ConnectionError("a malformed packet arrived")

    def _read(self, count: int) -> Generator[None, None, bytearray]:
        data = bytearray()
        yield from self._move(count, data)
        return data

    def _move(self, count: int, target: bytearray | None) -> Generator[None, None, None]:
        """Move bytes to the target, or drop them, pausing whenever the input runs out."""
        while count:
            while not self._input:
                yield
            piece, self._input = self._input[:count], self._input[count:]
            count -= len(piece)
            if target is not None:
                target.extend(piece)


def _encode_length(length: int) -> bytes:
    rest, digit = divmod(length, 0x80)
    return bytes([digit | 0x80]) + _encode_length(rest) if rest else bytes([digit])
