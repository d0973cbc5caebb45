"""Keeps a slip in `--out` from costing an input file, or a long run its result."""

from pathlib import Path

from shopwolf.config.errors import InputError


def check_output(out: Path, *inputs: Path) -> None:
    if out.is_dir():
        raise InputError(f"--out: {out} is a folder; name a file")
    if out.exists() and any(path.exists() and out.samefile(path) for path in inputs):
        raise InputError(f"--out: {out} is also an input, and would be overwritten")
