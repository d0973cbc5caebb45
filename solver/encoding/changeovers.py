"""The changeover rules as a table over classes of families."""

from collections.abc import Mapping

import numpy as np

from shopwolf.config.shop import Shop
from shopwolf.solver.kernels.arrays import Indices, Ints

NOTHING, _UNNAMED = 0, 1  # classes: a machine that has not run; families that no rule names


def changeover_table(shop: Shop, families: Mapping[str, int]) -> tuple[Indices, Ints]:
    """Each family's class, and the seconds by machine, class before and class after."""
    named = {name for rule in shop.changeovers for name in (rule.before, rule.after)}
    listed = [family for family in families if family in named]
    classes = {family: number for number, family in enumerate(listed, _UNNAMED + 1)}
    # No family has a name with a NUL in it, so these two match wildcards only.
    befores, afters = [None, "\0before", *listed], ["\0", "\0after", *listed]
    places = {rule.at for rule in shop.changeovers}
    table = np.zeros((len(shop.stage_of), len(befores), len(afters)), np.int64)
    alike: dict[str, int] = {}
    for number, (machine, stage) in enumerate(shop.stage_of.items()):
        place = machine if machine in places else stage.name
        if place in alike:
            table[number] = table[alike[place]]
        elif place in places:
            alike[place] = number
            table[number] = [[shop.changeover(machine, b, a) for a in afters] for b in befores]
    return np.array([classes.get(family, _UNNAMED) for family in families], np.uint32), table
