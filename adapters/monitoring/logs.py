"""Logs go to standard error: readable on a terminal, else one JSON object a line."""

import logging
import sys
from collections.abc import Hashable
from typing import Literal

import structlog
from structlog.typing import Processor

Level = Literal["info", "warning", "error"]


def configure(level: Level = "info") -> None:
    """Send our own logs, and the libraries' warnings, through one formatter."""
    shared: list[Processor] = [
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper(fmt="iso", utc=True),
    ]
    rendering = _rendering()
    structlog.configure(
        processors=[*shared, *rendering],
        wrapper_class=structlog.make_filtering_bound_logger(level),
        logger_factory=lambda *_: structlog.WriteLogger(sys.stderr),
    )
    handler = logging.StreamHandler()
    handler.setFormatter(
        structlog.stdlib.ProcessorFormatter(
            foreign_pre_chain=shared,
            processors=[structlog.stdlib.ProcessorFormatter.remove_processors_meta, *rendering],
        )
    )
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.captureWarnings(True)


def _rendering() -> list[Processor]:
    """Tracebacks come without local variables, where a password might be."""
    if not sys.stderr.isatty():
        return [structlog.processors.format_exc_info, structlog.processors.JSONRenderer()]
    plain = structlog.dev.plain_traceback
    # Values are quoted, or an id could hold commands for the terminal.
    return [
        structlog.dev.ConsoleRenderer(
            exception_formatter=plain, sort_keys=False, repr_native_str=True
        )
    ]


class Once:
    """Tells the first time that something happens, so that a lasting fault is one log line."""

    def __init__(self) -> None:
        self._seen: set[Hashable] = set()

    def first(self, key: Hashable) -> bool:
        is_new = key not in self._seen
        self._seen.add(key)
        return is_new
