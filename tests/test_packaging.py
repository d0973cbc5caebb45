"""An editable install hides what a wheel would lack, so the lists are held against the tree."""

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


def folder_of(package):
    return ROOT.joinpath(*package.split(".")[1:])


def test_every_folder_with_code_is_a_listed_package():
    assert {file.parent for file in FILES if file.suffix == ".py"} == set(
        map(folder_of, SETUP["packages"])
    )


def test_every_other_file_is_listed_as_data():
    data = SETUP["package-data"]
    listed = {
        file
        for package in SETUP["packages"]
        for pattern in (*data["*"], *data.get(package, ()))
        for file in folder_of(package).glob(pattern)
    }
    assert {file for file in FILES if file.suffix != ".py"} == listed
