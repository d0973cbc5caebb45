import pytest

from tests.support.engines import ManualClock
from tests.support.shops import MONDAY
from tests.support.web import Site


@pytest.fixture
def site(tmp_path):
    with Site(tmp_path, clock=standing_clock()) as site:
        yield site


def standing_clock():
    """Stands at Monday 00:00 UTC on the board too, which would run a clock with a speed."""
    clock = ManualClock(MONDAY)
    clock.speed = 0
    return clock
