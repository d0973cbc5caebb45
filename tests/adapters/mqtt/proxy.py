"""A proxy on loopback that makes a test's Mosquitto behave like other brokers."""

import socket
import threading
from contextlib import suppress
from socketserver import BaseRequestHandler, ThreadingTCPServer

PUBLISH = 3


def length(number):
    rest, digit = divmod(number, 128)
    return bytes([digit + 128]) + length(rest) if rest else bytes([digit])


def packet(kind, body):
    return bytes([kind]) + length(len(body)) + body


def packets(source):
    """Each packet from a socket as its first byte and its body."""
    with source.makefile("rb") as stream:
        while kind := stream.read(1):
            size = shift = 0
            while True:
                digit = int.from_bytes(stream.read(1))
                size, shift = size | (digit & 127) << shift, shift + 7
                if digit < 128:
                    break
            yield kind[0], stream.read(size)


class Proxy(ThreadingTCPServer):
    """`judge(topic, body)` sees each publication. It lets it pass with None, or else gives the
    bytes to answer with and whether to hang up. `connack` replaces the body of the CONNACK.
    """

    daemon_threads = True

    def __init__(self, broker, judge=lambda *_: None, connack=None):
        super().__init__(("127.0.0.1", 0), _Relay)
        self.url = f"mqtt://127.0.0.1:{self.server_address[1]}"
        self.broker_port, self.judge, self.connack = broker.port, judge, connack
        self.hang_ups = 0

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class _Relay(BaseRequestHandler):
    def handle(self):
        with socket.create_connection(("127.0.0.1", self.server.broker_port)) as broker:
            for end in (broker, self.request):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            threading.Thread(target=self._downstream, args=(broker,), daemon=True).start()
            with suppress(OSError):
                self._upstream(broker)
                broker.shutdown(socket.SHUT_RDWR)

    def _upstream(self, broker):
        for kind, body in packets(self.request):
            verdict = None
            if kind >> 4 == PUBLISH:
                topic = body[2 : 2 + int.from_bytes(body[:2])].decode()
                verdict = self.server.judge(topic, body)
            if verdict is None:
                broker.sendall(packet(kind, body))
                continue
            answer, hangs_up = verdict
            self.request.sendall(answer)
            if hangs_up:
                self.server.hang_ups += 1
                return

    def _downstream(self, broker):
        with suppress(OSError):
            for kind, body in packets(broker):
                is_replaced = kind == 0x20 and self.server.connack
                self.request.sendall(packet(kind, body[:2] + is_replaced if is_replaced else body))
            self.request.shutdown(socket.SHUT_RDWR)
