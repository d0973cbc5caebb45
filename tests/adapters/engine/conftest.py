import pytest
import structlog


@pytest.fixture(autouse=True)
def plain_logs():
    """Many faults are logged here, and a rich traceback with a whole state in it takes seconds."""
    before = structlog.get_config()
    plain = structlog.dev.ConsoleRenderer(exception_formatter=structlog.dev.plain_traceback)
    structlog.configure(processors=[plain], logger_factory=structlog.PrintLoggerFactory())
    yield
    structlog.configure(**before)
