"""The shop: stages, machines, products, and all else that a plan depends on."""

from functools import cached_property
from pathlib import Path
from typing import Any, Literal, Protocol, Self
from zoneinfo import ZoneInfo

from pydantic import Field, ModelWrapValidatorHandler, model_validator

from shopwolf.config.calendar import Calendar, longest_common_run
from shopwolf.config.dates import DateOrder
from shopwolf.config.fields import (
    Name,
    Pieces,
    PieceSeconds,
    Section,
    ShopSeconds,
    ZoneName,
    bare_unit,
)
from shopwolf.config.routes import Route, RouteStep, Stage, Step, short_route, stated_route
from shopwolf.config.settings import (
    HttpSettings,
    JournalSettings,
    MqttSettings,
    PolicySettings,
    SolverSettings,
)
from shopwolf.config.sources import FieldMap
from shopwolf.config.tables import TableSettings
from shopwolf.config.times import HOUR, MINUTE

ANY_FAMILY = "*"
UNIT_SECONDS = {"seconds": 1, "minutes": MINUTE, "hours": HOUR}
_REMEMBERED = 50_000


class Product(Section):
    batch_size: Pieces | None = None
    family: Name | None = None
    times: dict[Name, PieceSeconds] | None = None
    route: tuple[RouteStep, ...] | None = None


class Resource(Section):
    """A tool or a crew. Without a calendar it is always there."""

    capacity: Pieces = 1
    calendar: Name | None = None


class Machine(Section):
    calendar: Name | None = None


class Changeover(Section):
    at: Name
    before: Name = Field(default=ANY_FAMILY, alias="from")
    after: Name = Field(default=ANY_FAMILY, alias="to")
    time: ShopSeconds


class Routed(Protocol):
    """An order in any of its forms: it follows its own route, or else its product's."""

    @property
    def product(self) -> str: ...

    @property
    def route(self) -> tuple[RouteStep, ...] | None: ...


class Shop(Section):
    """All that plans and decisions depend on, and nothing secret.

    Look-ups are cached on the instance, so derive a shop by validating, or copy one only with
    other `policy` or `solver` settings.
    """

    name: Name
    timezone: ZoneName = "UTC"
    time_unit: Literal["seconds", "minutes", "hours"] = "minutes"
    date_order: DateOrder | None = None
    calendar: Name | None = None
    stages: tuple[Stage, ...] = Field(min_length=1)
    products: dict[Name, Product] = Field(default_factory=dict)
    calendars: dict[Name, Calendar] = Field(default_factory=dict)
    machines: dict[Name, Machine] = Field(default_factory=dict)
    resources: dict[Name, Resource] = Field(default_factory=dict)
    changeovers: tuple[Changeover, ...] = ()
    policy: PolicySettings = PolicySettings()
    solver: SolverSettings = SolverSettings()

    @model_validator(mode="wrap")
    @classmethod
    def _in_its_time_unit(cls, data: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        unit = data.get("time_unit") if isinstance(data, dict) else None
        token = bare_unit.set(UNIT_SECONDS.get(str(unit), MINUTE))
        try:
            return validate(data)
        finally:
            bare_unit.reset(token)

    @cached_property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    @cached_property
    def stage_of(self) -> dict[str, Stage]:
        """Every machine, in flow order, with its stage."""
        return {machine: stage for stage in self.stages for machine in stage.machines}

    @cached_property
    def routes(self) -> dict[str, Route]:
        """Each product's route."""
        return {
            name: stated_route(product.route, self.stages, self.family(name))
            if product.route
            else short_route(product.times or {}, self.stages, self.family(name))
            for name, product in self.products.items()
        }

    @cached_property
    def _own_routes(self) -> dict[tuple[str, int], tuple[object, Route]]:
        return {}

    def route_of(self, order: Routed) -> Route:
        """The order's own route, or else its product's."""
        if (stated := order.route) is None:
            return self.routes[order.product]
        # The entry keeps the steps alive, so that no other object gets their id.
        known, key = self._own_routes, (order.product, id(stated))
        if (entry := known.get(key)) is None:
            if len(known) > _REMEMBERED:
                known.clear()
            route = stated_route(stated, self.stages, self.family(order.product))
            entry = known[key] = stated, route
        return entry[1]

    def batch_times(self, product: str, pieces: int) -> dict[str, dict[str, int]]:
        """Seconds that a batch of a listed product runs, by step and machine. Read only."""
        return self.routes[product].times(pieces)

    def batch_size(self, product: str) -> int | None:
        """None also for a product that only an order with its own route names."""
        listed = self.products.get(product)
        return listed.batch_size if listed else None

    def split(self, product: str, quantity: int) -> tuple[int, ...]:
        """Batch sizes: full batches, then the rest."""
        size = self.batch_size(product) or quantity
        full, rest = divmod(quantity, size)
        return (size,) * full + ((rest,) if rest else ())

    def family(self, product: str) -> str:
        listed = self.products.get(product)
        return (listed and listed.family) or product

    def calendar_of(self, machine: str | None) -> Calendar | None:
        """A machine's calendar, or the shop's for None. No calendar means round the clock."""
        own = self.machines.get(machine or "")
        name = (own and own.calendar) or self.calendar
        return None if name is None else self.calendars[name]

    def calendar_names(self, machine: str, resources: tuple[str, ...] = ()) -> tuple[str, ...]:
        """The calendars that must all be open for work on a machine with these resources."""
        own = self.machines.get(machine)
        names = [(own and own.calendar) or self.calendar]
        names += [self.resources[resource].calendar for resource in resources]
        return tuple(sorted({name for name in names if name is not None}))

    @cached_property
    def _longest_runs(self) -> dict[tuple[str, tuple[str, ...]], int]:
        return {}

    def longest_run(self, machine: str, resources: tuple[str, ...] = ()) -> int:
        """The longest unbroken seconds that they are there together in an ordinary week."""
        known = self._longest_runs
        if (seconds := known.get((machine, resources))) is None:
            if len(known) > _REMEMBERED:
                known.clear()
            calendars = (self.calendars[name] for name in self.calendar_names(machine, resources))
            seconds = known[machine, resources] = longest_common_run(calendars)
        return seconds

    def can_run(self, step: Step, machine: str, seconds: int) -> bool:
        """Whether an ordinary week has the hours for a run of this length, and its set-up."""
        if step.setup_uses and not self.longest_run(machine, step.uses + step.setup_uses):
            return False
        return self.longest_run(machine, step.uses) >= (1 if step.pause else seconds)

    @cached_property
    def _changeover_rules(self) -> dict[tuple[str, str, str], int]:
        return {(rule.at, rule.before, rule.after): rule.time for rule in self.changeovers}

    @cached_property
    def _changeovers(self) -> dict[tuple[str, str, str], int]:
        return {}

    def changeover(self, machine: str, before: str | None, after: str) -> int:
        """Seconds to change families; none on a machine that has run nothing yet.

        The rule that names more families wins, then a machine's over its stage's, then the one
        that names `from`.
        """
        if before is None or before == after or not self.changeovers:
            return 0
        known = self._changeovers
        if (seconds := known.get((machine, before, after))) is None:
            if len(known) > _REMEMBERED:
                known.clear()
            seconds = known[machine, before, after] = self._by_the_rules(machine, before, after)
        return seconds

    def _by_the_rules(self, machine: str, before: str, after: str) -> int:
        rules, stage = self._changeover_rules, self.stage_of[machine].name
        for key in (
            (machine, before, after),
            (stage, before, after),
            (machine, before, ANY_FAMILY),
            (machine, ANY_FAMILY, after),
            (stage, before, ANY_FAMILY),
            (stage, ANY_FAMILY, after),
            (machine, ANY_FAMILY, ANY_FAMILY),
            (stage, ANY_FAMILY, ANY_FAMILY),
        ):
            if key in rules:
                return rules[key]
        return 0


class ShopFile(Shop):
    """The whole file: the shop, and how the daemon is connected."""

    times_file: Path | None = None
    tables: TableSettings = TableSettings()
    field_maps: tuple[FieldMap, ...] = ()
    mqtt: MqttSettings = MqttSettings()
    http: HttpSettings = HttpSettings()
    journal: JournalSettings = JournalSettings()

    @cached_property
    def shop(self) -> Shop:
        """The shop alone, as the core and the journal hold it."""
        return Shop.model_construct(**{name: getattr(self, name) for name in Shop.model_fields})

    @property
    def prefix(self) -> str:
        return self.mqtt.prefix or f"shopwolf/{self.name}"
