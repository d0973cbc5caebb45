"""The search as a live step gets it."""

import gc
import threading
import weakref
from types import SimpleNamespace

import pytest

from shopwolf.adapters.engine.search import LiveSearch, Stopped
from tests.support.engines import tiny_shop, wait_until


def test_an_interrupted_search_frees_its_memory_without_the_collector():
    stop, held = threading.Event(), []

    def complete(problem, budget, seed, on_progress):
        tables = threading.Event()
        held.append(weakref.ref(tables))
        stop.set()
        on_progress(0.5)

    gc.disable()
    try:
        with pytest.raises(Stopped):
            LiveSearch(complete, stop)(SimpleNamespace(shop=tiny_shop()), 1)
        wait_until(lambda: held[0]() is None)
    finally:
        gc.enable()
