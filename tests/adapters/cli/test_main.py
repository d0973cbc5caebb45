import subprocess
import sys
from importlib.metadata import version

import pytest

from shopwolf.adapters.cli.main import COMMANDS

LOAD_ALL_COMMANDS = """
import sys
from shopwolf.adapters.cli.main import COMMANDS, build_app
build_app(COMMANDS)
print(*sorted({"numba", "numpy", "openpyxl", "paho", "pydantic", "uvicorn"} & sys.modules.keys()))
"""


def test_help_lists_every_command(shopwolf):
    outcome = shopwolf("--help")
    assert outcome.code == 0
    assert all(f"  {name} " in outcome.out for name in COMMANDS)


def test_no_command_needs_a_heavy_library_for_its_help():
    assert subprocess.check_output([sys.executable, "-c", LOAD_ALL_COMMANDS], text=True) == "\n"


def test_version_is_the_installed_one(shopwolf):
    assert shopwolf("--version") == (0, f"shopwolf {version('shopwolf')}\n", "")


@pytest.mark.parametrize("arguments", [["solv"], ["solve"], ["solve", "a", "b"], ["check", "."]])
def test_bad_arguments_exit_2_with_nothing_on_standard_output(shopwolf, arguments):
    outcome = shopwolf(*arguments)
    assert (outcome.code, outcome.out) == (2, "")
    assert "error" in outcome.err.lower()
