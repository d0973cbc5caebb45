"""What can go wrong with a connection, in words that say where to look."""

import socket
import ssl

from paho.mqtt.client import WebsocketConnectionError
from paho.mqtt.reasoncodes import ReasonCode

from shopwolf.adapters.mqtt.endpoint import Endpoint
from shopwolf.config.errors import InputError

FORBIDDEN = "Not authorized"
HUNG_UP = "the broker closed the connection"
_CREDENTIALS = "check mqtt.username and the password"
_ADVICE_BY_REASON = {
    "Bad user name or password": _CREDENTIALS,
    FORBIDDEN: _CREDENTIALS,
    "Client identifier not valid": "set mqtt.client_id to one that the broker allows",
}


class BusError(Exception):
    """There is no usable connection."""


class UnreachedError(BusError):
    """No socket could be opened."""


class SilenceError(BusError):
    """The broker is connected, and does not answer."""


class NameTakenError(InputError):
    """Another daemon is online under the same prefix."""


class HandshakeError(BusError):
    """The broker did not take up the handshake; an older protocol may do."""


def refusal(reason: ReasonCode) -> BusError:
    """The error for a CONNACK that says no."""
    text = f"the broker refused the connection: {reason}"
    if reason == "Unsupported protocol version":
        return HandshakeError(text)
    advice = _ADVICE_BY_REASON.get(str(reason))
    return BusError(f"{text}; {advice}" if advice else text)


def unreached(error: Exception, endpoint: Endpoint) -> UnreachedError:
    """The error for a socket that could not be opened. A port of another kind may just hang up."""
    scheme = endpoint.scheme
    kinds = ["TLS"] * scheme.tls + ["websocket"] * scheme.websocket
    if kinds and isinstance(error, ConnectionResetError | BrokenPipeError):
        return UnreachedError(f"{HUNG_UP}; is this its {' '.join(kinds)} port?")
    return UnreachedError(describe(error))


def unanswered(error: BusError, endpoint: Endpoint) -> HandshakeError:
    """The error for a connection that ended before its CONNACK."""
    if str(error).startswith("TLS"):
        return HandshakeError(str(error))
    lacks = "a client certificate" if endpoint.scheme.tls else "TLS or another scheme"
    return HandshakeError(f"{error}; does this port need {lacks}?")


def describe(error: Exception) -> str:
    match error:
        case ssl.SSLCertVerificationError():
            return (
                f"TLS: the broker's certificate is not trusted: {error.verify_message}; "
                "check mqtt.ca_file and the host name in mqtt.url"
            )
        case ssl.SSLError() if _is_about_our_certificate(error):
            return f"TLS: the broker wants a client certificate that it trusts ({error.reason})"
        case ssl.SSLError():
            return f"TLS failed: {error.reason or error}; is this the broker's TLS port?"
        case WebsocketConnectionError():
            return f"{error}; is this the broker's websocket port and path?"
        case socket.gaierror():
            return f"the host name is unknown: {error.strerror}"
        case ConnectionRefusedError():
            return "connection refused; is the broker running on this port?"
        case ConnectionResetError():
            return HUNG_UP
        case TimeoutError():
            return "no answer in time; check the host, the port and any firewall"
    return str(error)


def _is_about_our_certificate(error: ssl.SSLError) -> bool:
    reason = error.reason or ""
    return "ALERT" in reason and any(word in reason for word in ("CERTIFICATE", "UNKNOWN_CA"))
