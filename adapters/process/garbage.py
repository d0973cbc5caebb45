"""Python's garbage collector, set for large plans."""

import gc

# A step makes objects by the hundred thousand and hardly any cycles.
OBJECTS_BETWEEN_COLLECTIONS = 50_000


def spare_the_collector() -> None:
    """What is loaded by now stays for good, and walking through it would hold up a plan."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
