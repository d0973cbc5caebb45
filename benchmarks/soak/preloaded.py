"""Importing this loads all that `shopwolf run` needs. The fork server does so once."""

import gc
from importlib import import_module

from shopwolf.solver import modes

for name in ("cli.main", "cli.run", "files.shopfile", "process.service"):
    import_module(f"shopwolf.adapters.{name}")
modes.warm_up(lambda: None, "tuned")
gc.freeze()
