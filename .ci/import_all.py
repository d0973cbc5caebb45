"""Imports every installed module, since the main job alone leaves some libraries unloaded."""

from importlib import import_module
from pkgutil import walk_packages

for layer in ("config", "solver", "daemon", "adapters"):
    package = import_module(f"shopwolf.{layer}")
    for module in walk_packages(package.__path__, f"{package.__name__}."):
        if not module.name.endswith("__main__"):
            import_module(module.name)
