"""The topics under a shop's prefix."""

import unicodedata
from dataclasses import dataclass
from hashlib import sha256
from urllib.parse import quote

from shopwolf.config.errors import InputError
from shopwolf.config.sources import INPUT_ROOTS

_ROOT_BY_SUBJECT = {"order": "orders", "operation": "floor", "machine": "floor"}


@dataclass(frozen=True)
class Topics:
    prefix: str

    def __post_init__(self) -> None:
        unusable = any(character in "+#" or _is_unsafe(character) for character in self.prefix)
        if unusable or self.prefix[:1] in ("", "$") or self.prefix.endswith("/"):
            raise InputError(
                f"mqtt.prefix: {self.prefix!r} cannot begin a topic; set one without '+', '#', "
                "control characters, a leading '$' and a trailing '/'"
            )

    def named(self, suffix: str) -> str:
        return f"{self.prefix}/{suffix}"

    def queue(self, machine: str) -> str:
        return self.named(f"machines/{level(machine)}/queue")

    def for_event(self, event_type: str) -> str:
        """Where to publish an event, such as `orders/inserted` or `floor/down`."""
        subject, _, verb = event_type.partition(".")
        root = _ROOT_BY_SUBJECT.get(subject, "commands")
        return self.named(f"{root}/{level(verb[:50]) or 'event'}")

    def suffix(self, topic: str) -> str:
        """The part after the prefix."""
        return topic.removeprefix(f"{self.prefix}/")

    @property
    def roll_call(self) -> str:
        """An empty message here makes a running daemon publish its status again."""
        return self.named("commands/status")

    @property
    def inputs(self) -> list[str]:
        return [self.named(f"{root}/#") for root in INPUT_ROOTS]

    @property
    def client_id(self) -> str:
        """One for each prefix, in the 23 letters and digits that every broker must accept."""
        return f"shopwolf{sha256(self.prefix.encode()).hexdigest()[:15]}"


def level(name: str) -> str:
    """A name as one topic level. Percent-encoding keeps distinct names distinct."""
    return "".join(
        quote(character, safe="", errors="surrogatepass")
        if character in "%/+#" or _is_unsafe(character)
        else character
        for character in name
    )


def _is_unsafe(character: str) -> bool:
    """Brokers drop a client whose topic has a control character, surrogate or non-character."""
    code = ord(character)
    is_non_character = 0xFDD0 <= code <= 0xFDEF or code & 0xFFFE == 0xFFFE
    return is_non_character or unicodedata.category(character) in ("Cc", "Cs")
