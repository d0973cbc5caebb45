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
        scheme, _, given = headers.get("authorization", "").partition(" ")
        if self.token and not (
            scheme.lower() == "bearer"
            and compare_digest(given.strip().encode(), self.token.encode())
        ):
            raise HTTPException(
                401,
                "the token is missing or wrong; send it as 'Authorization: Bearer <token>'",
                {"WWW-Authenticate": "Bearer"},
            )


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
