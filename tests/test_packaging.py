"""An editable install hides what a wheel would lack, so the patterns are held against the tree."""

import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
SETUP = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
FILES = {
    file
    for folder in SETUP["package-dir"].values()
    for file in (ROOT / folder).rglob("*")
    if file.is_file() and "__pycache__" not in file.parts and not file.name.startswith(".")
}
PACKAGES = {file.parent for file in FILES if file.name == "__init__.py"}


def test_every_folder_with_code_is_a_package():
    assert {file.parent for file in FILES if file.suffix == ".py"} == PACKAGES


def test_every_other_file_is_listed_as_data():
    listed = {
        file
        for package in PACKAGES
        for pattern in SETUP["package-data"]["*"]
        for file in package.glob(pattern)
        if file.is_file()
    }
    assert {file for file in FILES if file.suffix != ".py"} == listed
