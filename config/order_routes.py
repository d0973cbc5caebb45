"""The route that an order brings with it, held against the shop."""

from collections.abc import Iterable, Sequence

from pydantic import ValidationError

from shopwolf.config import limits
from shopwolf.config.errors import InputError
from shopwolf.config.fields import Section, bare_unit
from shopwolf.config.mistakes import Mistake, field_mistakes
from shopwolf.config.route_checks import route_mistakes
from shopwolf.config.routes import RouteStep
from shopwolf.config.shop import UNIT_SECONDS, Shop
from shopwolf.config.toml_lines import spell


class _Holder(Section):
    route: tuple[RouteStep, ...]


def read_route(shop: Shop, written: object) -> tuple[RouteStep, ...]:
    """Read a list of steps, or raise an `InputError` that lists all its mistakes.

    Bare numbers are in the shop's `time_unit`.
    """
    if isinstance(written, list | tuple):
        written = [step.model_dump() if isinstance(step, RouteStep) else step for step in written]
    mistakes = _against(shop, written)
    if isinstance(written, list) and len(written) > limits.STEPS_PER_ROUTE:
        raise InputError(*_worded(mistakes))
    token = bare_unit.set(UNIT_SECONDS[shop.time_unit])
    try:
        route = _Holder.model_validate({"route": written}).route
    except ValidationError as error:
        mistakes += field_mistakes(error, _Holder)
    finally:
        bare_unit.reset(token)
    if mistakes:
        raise InputError(*_worded(mistakes))
    return route


def own_route_mistakes(shop: Shop, steps: Sequence[RouteStep]) -> list[str]:
    """Why this shop cannot take steps that have been read; empty if it can."""
    return _worded(_against(shop, [step.model_dump() for step in steps]))


def _against(shop: Shop, written: object) -> list[Mistake]:
    stages = {stage.name: stage.machines for stage in shop.stages}
    return list(route_mistakes(("route",), written, stages, shop.resources))


def _worded(mistakes: Iterable[Mistake]) -> list[str]:
    return [f"{spell(key)}: {cause}" for key, cause in mistakes]
