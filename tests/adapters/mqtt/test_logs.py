import json
import logging

import pytest
import structlog

from shopwolf.adapters.monitoring.logs import configure

ORDER = "SO\x1b[2J-1"


@pytest.fixture
def logs():
    """Instead of capturing, let `configure` have its way, and undo it afterwards."""
    handlers = logging.root.handlers.copy()
    yield
    logging.root.handlers[:] = handlers
    logging.captureWarnings(False)
    structlog.reset_defaults()


def test_a_log_is_json_unless_it_goes_to_a_terminal(capsys):
    configure()
    structlog.get_logger().info("accepted", order=ORDER)
    assert json.loads(capsys.readouterr().err)["order"] == ORDER


def test_an_id_gives_a_terminal_no_commands(capsys, monkeypatch):
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    configure()
    structlog.get_logger().info("accepted", order=ORDER)
    line = capsys.readouterr().err
    assert repr(ORDER) in line and ORDER not in line
