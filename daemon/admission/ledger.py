"""The memory of events and orders. It grows with history, so it lives outside the state."""

from typing import Protocol


class Ledger(Protocol):
    """A key-value store. Old entries may expire; open orders are then looked up in the state."""

    def get(self, key: str) -> str | None: ...

    def put(self, key: str, value: str) -> None: ...

    def delete(self, key: str) -> None: ...


class MemoryLedger:
    """A ledger for runs that need not survive their process."""

    def __init__(self) -> None:
        self._entries: dict[str, str] = {}

    def get(self, key: str) -> str | None:
        return self._entries.get(key)

    def put(self, key: str, value: str) -> None:
        self._entries[key] = value

    def delete(self, key: str) -> None:
        self._entries.pop(key, None)
