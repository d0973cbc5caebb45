"""The mistakes in a route as it is written, whether in a shop file or in an order."""

from collections.abc import Collection, Iterator, Mapping

from shopwolf.config import limits
from shopwolf.config.mistakes import Mistake
from shopwolf.config.raw import Data, is_zero, items, name_in, repeats, unknown
from shopwolf.config.toml_lines import Key
from shopwolf.config.values import nearest

Stages = Mapping[str, Collection[str]]


def route_mistakes(
    key: Key, route: object, stages: Stages, resources: Collection[str]
) -> Iterator[Mistake]:
    """`stages` gives each stage's machines."""
    if not isinstance(route, list | tuple):
        return
    if not route:
        yield Mistake(key, "has no steps")
    if len(route) > limits.STEPS_PER_ROUTE:
        yield Mistake(key, f"has {len(route)} steps; the limit is {limits.STEPS_PER_ROUTE}")
        return
    names: list[tuple[Key, str | None]] = []
    for index, written in enumerate(route):
        if isinstance(written, dict):
            step = {name: value for name, value in written.items() if value is not None}
            yield from _places((*key, index), step, stages)
            yield from _times((*key, index), step)
            yield from _resources((*key, index), step, resources)
            names.append(((*key, index), name_in(step.get("step", step.get("stage")))))
    yield from repeats(names, "is already a step of this route; name each visit with `step`")


def _places(key: Key, step: Data, stages: Stages) -> Iterator[Mistake]:
    if (stage := name_in(step.get("stage"))) is None:
        return
    if stage not in stages:
        home = next((name for name, machines in stages.items() if stage in machines), None)
        hint = f"; that is a machine of {home!r}" if home else nearest(stage, stages)
        yield Mistake((*key, "stage"), f"there is no stage {stage!r}{hint}")
    elif isinstance(times := step.get("times"), dict):
        for written in times:
            if (machine := name_in(written)) and machine not in stages[stage]:
                hint = nearest(machine, stages[stage])
                if machine == stage:
                    hint = "; for all its machines, write `time`"
                cause = f"stage {stage!r} has no machine {machine!r}{hint}"
                yield Mistake((*key, "times", written), cause)


def _times(key: Key, step: Data) -> Iterator[Mistake]:
    piece_times = [time for _, time in items(step.get("times"))] or [step.get("time", 0)]
    if "time" in step and "times" in step:
        yield Mistake(key, "has both `time` and `times`; keep one of them")
    elif step.get("times") == {}:
        yield Mistake((*key, "times"), "names no machine")
    elif all(map(is_zero, [*piece_times, step.get("fixed", 0)])):
        hint = "; a `wait` belongs to the step before it" if "wait" in step else ""
        yield Mistake(key, f"takes no time: give it `time`, `times` or `fixed`{hint}")


def _resources(key: Key, step: Data, resources: Collection[str]) -> Iterator[Mistake]:
    named = [
        ((*key, field, index), name_in(name))
        for field in ("uses", "setup_uses")
        if isinstance(step.get(field), list | tuple)
        for index, name in enumerate(step[field])
    ]
    if len(named) > limits.RESOURCES_PER_STEP:
        cause = f"needs {len(named)} resources; the limit is {limits.RESOURCES_PER_STEP}"
        yield Mistake(key, cause)
        return
    for place, name in named:
        yield from unknown(place, name, "resource", resources)
    yield from repeats(list(named), "is named twice; a step holds one unit of a resource")
