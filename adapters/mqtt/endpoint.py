"""Where a broker is, and what to show it."""

import ssl
from pathlib import Path
from typing import NamedTuple, NoReturn
from urllib.parse import unquote, urlsplit

from shopwolf.adapters.files.text import read_text
from shopwolf.config.errors import InputError
from shopwolf.config.settings import MqttSettings


class Scheme(NamedTuple):
    port: int
    tls: bool
    websocket: bool


SCHEMES = {
    "mqtt": Scheme(1883, tls=False, websocket=False),
    "mqtts": Scheme(8883, tls=True, websocket=False),
    "ws": Scheme(80, tls=False, websocket=True),
    "wss": Scheme(443, tls=True, websocket=True),
}


class Endpoint:
    """Checked settings. Files are read for each connection, so secrets can be rotated."""

    def __init__(self, settings: MqttSettings) -> None:
        self.settings = settings
        try:
            self._parts = parts = urlsplit(settings.url)
            self.scheme = SCHEMES[parts.scheme]
            self.host = (parts.hostname or "").encode("idna").decode()
            self.port = parts.port or self.scheme.port
        except (KeyError, ValueError):
            _refuse_url()
        if not self.host or parts.fragment or "@" in parts.path + parts.query:
            _refuse_url()
        self.path = (parts.path or "/mqtt") + (f"?{parts.query}" if parts.query else "")
        self.credentials()
        self.tls_context()

    @property
    def url(self) -> str:
        """The address without anything secret."""
        host = f"[{self.host}]" if ":" in self.host else self.host
        path = self._parts.path if self.scheme.websocket else ""
        return f"{self._parts.scheme}://{host}:{self.port}{path}"

    def credentials(self) -> tuple[str | None, str | None]:
        username = self.settings.username or unquote(self._parts.username or "") or None
        password = self._password()
        if password is not None and username is None:
            raise InputError("mqtt.username: is required with a password")
        return username, password

    def _password(self) -> str | None:
        if self.settings.password is not None:
            return self.settings.password.get_secret_value() or None
        if (path := self.settings.password_file) is None:
            return unquote(self._parts.password or "") or None
        if password := read_text(_existing("password_file", path)).rstrip("\r\n"):
            return password
        raise InputError(f"mqtt.password_file: {path} is empty")

    def tls_context(self) -> ssl.SSLContext | None:
        settings = self.settings
        for key in ("ca_file", "cert_file", "key_file"):
            if (path := getattr(settings, key)) is not None:
                if not self.scheme.tls:
                    raise InputError(f"mqtt.{key}: needs a URL that starts with mqtts:// or wss://")
                _existing(key, path)
        if not self.scheme.tls:
            return None
        try:
            context = ssl.create_default_context(cafile=settings.ca_file)
        except OSError as error:
            problem = f"mqtt.ca_file: cannot read a PEM certificate from {settings.ca_file}"
            raise InputError(f"{problem}: {error.strerror}") from error
        if settings.cert_file is not None:
            _load_identity(context, settings.cert_file, settings.key_file)
        elif settings.key_file is not None:
            raise InputError("mqtt.cert_file: is required with key_file")
        return context


def _load_identity(context: ssl.SSLContext, certificate: Path, key: Path | None) -> None:
    def refuse_passphrase() -> NoReturn:
        raise InputError(f"mqtt.key_file: {key or certificate} must not have a passphrase")

    try:
        context.load_cert_chain(certificate, key, refuse_passphrase)
    except OSError as error:
        raise InputError(
            f"mqtt.cert_file: cannot use {certificate} with the key in {key or certificate}; "
            f"they must be a matching pair in PEM: {error.strerror}"
        ) from error


def _existing(key: str, path: Path) -> Path:
    if not path.exists():
        raise InputError(f"mqtt.{key}: {path} does not exist")
    return path


def _refuse_url() -> NoReturn:
    """The URL is not repeated, as it may hold a password."""
    raise InputError(
        "mqtt.url: must be like mqtt://host:1883, with mqtt, mqtts, ws or wss, or be 'embedded'; "
        "percent-encode a password in it"
    ) from None
