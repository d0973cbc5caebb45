"""How kernels are compiled and where the machine code is kept.

All of them are built without Numba's runtime. They therefore cannot allocate, and passing a tuple
of arrays costs no reference counting. Numba cannot type `:=` in a condition, so kernels avoid it.
"""

import hashlib
import os
import re
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_SOLVER = Path(__file__).parents[2]
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_IMPORTED = re.compile(r"^from shopwolf\.solver\.([\w.]+) import", re.MULTILINE)


def cache_folder() -> Path | None:
    """`$SHOPWOLF_CACHE_DIR`, else the user's cache folder; None if it cannot be written."""
    try:
        folder = Path(os.environ.get("SHOPWOLF_CACHE_DIR") or _user_cache() / "shopwolf")
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):
        return None
    return folder


def _user_cache() -> Path:
    variable = "LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"
    return Path(os.environ.get(variable) or Path.home() / ".cache")


def source_key(module: Path, solver: Path = _SOLVER) -> str:
    """A digest of a kernel module and of every kernel module that it imports.

    Numba itself only notices a change in the file that defines the cached function.
    """
    sources: dict[Path, str] = {}
    pending = [module]
    while pending:
        if (path := pending.pop()) not in sources:
            sources[path] = _source(path)
            names = (name.replace(".", "/") for name in _IMPORTED.findall(sources[path]))
            pending += [solver / f"{name}.py" for name in names if name.startswith("kernels/")]
    text = "".join(sorted(set(sources.values()))) + numba.__version__
    return hashlib.sha256(text.encode()).hexdigest()[:16]


@cache
def _source(module: Path) -> str:
    return module.read_text(encoding="utf-8")


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    if folder := cache_folder():
        key = source_key(Path(function.__code__.co_filename))
        others, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder / key)
        try:
            compiled.enable_caching()
        finally:
            numba.config.CACHE_DIR = others
    return cast(Function, compiled)


def routine(function: Function) -> Function:
    """Compile a function that only compiled code may call: from Python it would crash."""
    return _internal(function, forceinline=False)


def inline(function: Function) -> Function:
    """A `routine` so small or so hot that it is always merged into its caller."""
    return _internal(function, forceinline=True)


def _internal(function: Function, forceinline: bool) -> Function:
    """Numba would compile it again for each constant and each width of integer that it is given.
    Widening those first shortens the first start."""
    compiled = numba.njit(no_cpython_wrapper=True, forceinline=forceinline, **_OPTIONS)(function)
    resolve = compiled.get_call_template
    compiled.get_call_template = lambda args, named: resolve(tuple(map(_widened, args)), named)
    return cast(Function, compiled)


def _widened(kind: Any) -> Any:
    kind = numba.types.unliteral(kind)
    narrow = isinstance(kind, numba.types.Integer) and kind.bitwidth < 64
    return numba.int64 if narrow else kind
