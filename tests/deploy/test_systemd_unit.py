import re

import pytest

from tests.deploy.files import DEPLOY, SCRIPTS, check, system_program


@pytest.fixture
def unit(tmp_path):
    """The shipped unit, pointed at this installation."""
    text = (DEPLOY / "systemd/shopwolf@.service").read_text()
    path = tmp_path / "shopwolf@.service"
    path.write_text(text.replace("/opt/shopwolf/bin", str(SCRIPTS)))
    return path


def test_systemd_finds_no_fault_in_the_unit(unit):
    report = check(system_program("systemd-analyze"), "verify", "--recursive-errors=no", unit)
    assert unit.name not in report


def test_systemd_rates_the_units_exposure_below_2_of_10(unit):
    check(system_program("systemd-analyze"), "security", "--offline=true", "--threshold=20", unit)


def test_the_unit_waits_for_the_clock_and_starts_without_a_folder_of_secrets(unit):
    settings = dict(re.findall(r"^(\w+)=(.*)", unit.read_text(), re.MULTILINE))
    assert all("time-sync.target" in settings[key].split() for key in ("Wants", "After"))
    assert settings["LoadCredential"].split(":")[0] == settings["SetCredential"].split(":")[0]
