"""Bounds the memory that one websocket frame can take.

paho holds a frame whole, and a broker may put a message of 256 MB into one. MQTT gives no meaning
to where a frame ends, so a long frame is passed on as several short ones.
"""

import socket
import ssl

PIECE_BYTES = 0xFFFF
CONTROL_BYTES = 125
_IS_CONTROL = 0x08
_IS_MASKED = 0x80
_TWO_BYTE_LENGTH = 126
_LENGTH_BYTES = {_TWO_BYTE_LENGTH: 2, 127: 8}


class ShortFrames:
    """Stands in for the socket below a websocket whose handshake is over."""

    def __init__(self, raw: socket.socket) -> None:
        self.send, self.close, self.fileno = raw.send, raw.close, raw.fileno
        self.setblocking = raw.setblocking
        self._raw = raw
        self._header_in = b""
        self._header_out = b""
        self._kind = 0
        self._left_in_frame = 0
        self._left_in_piece = 0

    def pending(self) -> int:
        return self._raw.pending() if isinstance(self._raw, ssl.SSLSocket) else 0

    def recv(self, count: int) -> bytes:
        if not (self._header_out or self._left_in_piece):
            self._begin_piece()
        if self._header_out:
            data, self._header_out = self._header_out[:count], self._header_out[count:]
            return data
        data = self._raw.recv(min(count, self._left_in_piece))
        self._left_in_piece -= len(data)
        return data

    def _begin_piece(self) -> None:
        if not self._left_in_frame:
            self._begin_frame()
        self._left_in_piece = size = min(self._left_in_frame, PIECE_BYTES)
        self._left_in_frame -= size
        if size < _TWO_BYTE_LENGTH:
            self._header_out = bytes([self._kind, size])
        else:
            self._header_out = bytes([self._kind, _TWO_BYTE_LENGTH]) + size.to_bytes(2)

    def _begin_frame(self) -> None:
        self._kind, size = self._header(2)[:2]
        is_masked = size & _IS_MASKED
        if size in _LENGTH_BYTES:
            size = int.from_bytes(self._header(2 + _LENGTH_BYTES[size])[2:])
        if is_masked or (self._kind & _IS_CONTROL and size > CONTROL_BYTES):
            raise ConnectionError("a malformed websocket frame arrived")
        self._header_in, self._left_in_frame = b"", size

    def _header(self, count: int) -> bytes:
        """At least so many bytes of the header. What has come is kept if the socket would block."""
        while len(self._header_in) < count:
            if not (data := self._raw.recv(count - len(self._header_in))):
                raise ConnectionAbortedError
            self._header_in += data
        return self._header_in
