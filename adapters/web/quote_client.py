"""Asks a running daemon for a quote over HTTP."""

import json
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from typing import cast
from urllib.parse import urlsplit

from shopwolf.config.errors import InputError
from shopwolf.daemon.messages.documents import Quote

_TIMEOUT_SECONDS = 120
_LOOPBACK_OF = {None: "127.0.0.1", "0.0.0.0": "127.0.0.1", "::": "::1"}
_CONNECTIONS: dict[str, type[HTTPConnection]] = {"http": HTTPConnection, "https": HTTPSConnection}
_BAD_REQUEST = (413, 422)


def ask_for_quote(address: str, request: object) -> Quote:
    """`address` is what the daemon listens on, or its URL behind a proxy."""
    connection, base = _connection(address)
    try:
        headers = {"Content-Type": "application/json"}
        connection.request("POST", f"{base}/api/quote", json.dumps(request), headers)
        response = connection.getresponse()
        status, body = response.status, response.read()
    except (HTTPException, OSError) as error:
        raise OSError(
            f"no daemon answers at {address} ({error}); start one with `shopwolf run`, "
            "name it with --http, or ask its journal with --state"
        ) from error
    finally:
        connection.close()
    return _answer(status, body, address)


def _connection(address: str) -> tuple[HTTPConnection, str]:
    url = address if "://" in address else f"http://{':' * address.isdigit()}{address}"
    try:
        parts = urlsplit(url)
        kind = _CONNECTIONS[parts.scheme]
        host = _LOOPBACK_OF.get(parts.hostname, str(parts.hostname))
        port = kind.default_port if parts.port is None else parts.port
        return kind(host, port, timeout=_TIMEOUT_SECONDS), parts.path.rstrip("/")
    except (HTTPException, KeyError, ValueError):
        raise InputError(f"{address!r} is not an address like 127.0.0.1:9750") from None


def _answer(status: int, body: bytes, address: str) -> Quote:
    try:
        document = dict(json.loads(body))
    except (TypeError, ValueError):
        document = {}
    if status == 200 and "without_moving" in document:
        return cast(Quote, document)
    cause = document.get("error", "this is no Shopwolf daemon")
    if status in _BAD_REQUEST:
        raise InputError(cause)
    raise OSError(f"{address} answered with status {status}: {cause}")
