import pytest

from tests.deploy.files import DEPLOY, SCRIPTS, check, system_program


@pytest.fixture
def unit(tmp_path):
    """The shipped unit, pointed at this installation."""
    text = (DEPLOY / "systemd/shopwolf.service").read_text()
    path = tmp_path / "shopwolf.service"
    path.write_text(text.replace("/opt/shopwolf/bin", str(SCRIPTS)))
    return path


def test_systemd_finds_no_fault_in_the_unit(unit):
    report = check(system_program("systemd-analyze"), "verify", "--recursive-errors=no", unit)
    assert unit.name not in report


def test_systemd_rates_the_units_exposure_below_2_of_10(unit):
    check(system_program("systemd-analyze"), "security", "--offline=true", "--threshold=20", unit)
