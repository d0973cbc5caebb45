"""Who may reach the daemon over HTTP, and who may write."""

from dataclasses import dataclass
from hmac import compare_digest
from ipaddress import ip_address
from typing import Literal
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException

Writing = Literal["open", "token", "closed"]

PROBES = ("/healthz", "/readyz")
# Public DNS gives nobody a name under these, so no outside site can point one at us.
_PRIVATE_SUFFIXES = (".svc", ".local", ".internal", ".home.arpa")


@dataclass(frozen=True)
class Access:
    """The rules for one listening socket. Each check raises the refusal to send."""

    loopback: bool
    token: str | None
    hosts: frozenset[str]

    def check_host(self, path: str, headers: Headers) -> None:
        """Refuse foreign names: a site that rebinds its name to our address could read plans."""
        name = _host_name(headers)
        if _is_loopback(name) or name in self.hosts:
            return
        if not self.loopback and (path in PROBES or _is_private(name)):
            return
        raise HTTPException(403, f"the host name {name!r} is not listed in http.hosts")

    def writing(self, headers: Headers) -> Writing:
        """What writing takes. A request under a listed name came by proxy, so from elsewhere."""
        if self.token:
            return "token"
        return "open" if self.loopback and _is_loopback(_host_name(headers)) else "closed"

    def check_writer(self, headers: Headers) -> None:
        if self.writing(headers) == "closed":
            raise HTTPException(403, "read-only: writing from other machines needs http.token")
        if self.token and not _is_token(_bearer(headers), self.token):
            raise _unauthorized("'Authorization: Bearer <token>'")

    def check_webhook(self, headers: Headers, in_query: str | None, token: str | None) -> None:
        """A field map's own token may come in the query, since some senders set no headers."""
        if token is None:
            self.check_writer(headers)
            return
        bearer = _bearer(headers)
        # A "+" that was pasted into a URL, as base64 has them, arrives as a blank.
        pasted = in_query and in_query.replace(" ", "+")
        pairs = (bearer, token), (in_query, token), (pasted, token), (bearer, self.token)
        if not any(_is_token(given, wanted) for given, wanted in pairs):
            raise _unauthorized("'Authorization: Bearer <token>' or '?token=<token>'")


def _bearer(headers: Headers) -> str | None:
    scheme, _, given = headers.get("authorization", "").partition(" ")
    return given.strip() if scheme.lower() == "bearer" else None


def _is_token(given: str | None, token: str | None) -> bool:
    return bool(given and token and compare_digest(given.encode(), token.encode()))


def _unauthorized(how: str) -> HTTPException:
    why = f"the token is missing or wrong; send it as {how}"
    return HTTPException(401, why, {"WWW-Authenticate": "Bearer"})


def check_origin(headers: Headers) -> None:
    """Refuse a post that a browser makes for another site. Programs send neither header."""
    origin = headers.get("origin")
    if site := headers.get("sec-fetch-site"):
        ours = site in ("same-origin", "none")
    else:
        ours = origin is None or origin.partition("://")[2].lower() == _host(headers)
    if not ours:
        raise HTTPException(403, "other sites may not post here")


def _host(headers: Headers) -> str:
    return headers.get("host", "localhost").lower()


def _host_name(headers: Headers) -> str:
    try:
        return (urlsplit(f"//{_host(headers)}").hostname or "").removesuffix(".")
    except ValueError:
        return ""


def _is_loopback(name: str) -> bool:
    try:
        address = ip_address(name)
    except ValueError:
        return name == "localhost" or name.endswith(".localhost")
    return address.is_loopback


def _is_private(name: str) -> bool:
    """Whether only this network can give the name a meaning: an address or a service's name."""
    try:
        ip_address(name)
    except ValueError:
        return bool(name) and ("." not in name or name.endswith(_PRIVATE_SUFFIXES))
    return True
