"""The shop file's settings tables."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, SecretStr

from shopwolf.config.fields import RealSeconds, Section, ShopSeconds
from shopwolf.config.times import DAY

PolicyName = Literal["guarded", "paper", "always"]
Profile = Literal["tuned", "paper"]
Goal = Literal["on-time", "makespan", "stable"]


class PolicySettings(Section):
    """When to reschedule."""

    name: PolicyName = "guarded"
    threshold: float = Field(default=1.0, ge=0, allow_inf_nan=False)
    tolerance: float = Field(default=0.02, ge=0, allow_inf_nan=False)
    freeze: ShopSeconds = 0
    progress: Literal["clock", "reported"] = "clock"
    max_cycle: ShopSeconds | None = Field(default=None, gt=0)
    max_wait: ShopSeconds = 7 * DAY
    grace: ShopSeconds = Field(default=15 * 60, gt=0)
    finish_ahead: ShopSeconds | None = None
    remake: bool = False
    variation: Annotated[float, Field(ge=0, le=2)] | Literal["learned"] = "learned"
    approval: bool = False
    quiet_search: RealSeconds = 30.0


class SolverSettings(Section):
    """How to search. `effort`, where given, replaces `time_limit`."""

    profile: Profile = "tuned"
    goal: Goal = "on-time"
    seed: int = Field(default=1, ge=0, lt=2**63)
    time_limit: RealSeconds = Field(default=2.0, gt=0)
    effort: int | None = Field(default=None, gt=0, le=10**15)
    threads: int = Field(default=2, gt=0, le=256)
    earliness_weight: float = Field(default=0.1, ge=0, le=1)
    shift_weight: float = Field(default=1.0, ge=0, allow_inf_nan=False)
    machine_weight: float = Field(default=1.0, ge=0, allow_inf_nan=False)


class MqttSettings(Section):
    """The bus."""

    url: str = "mqtt://localhost:1883"
    prefix: str | None = None
    gather: RealSeconds = 0.2
    username: str | None = None
    password: SecretStr | None = None
    password_file: Path | None = None
    ca_file: Path | None = None
    cert_file: Path | None = None
    key_file: Path | None = None
    client_id: str | None = None
    protocol: Literal["auto", "5", "3.1.1"] = "auto"
    max_payload: int = Field(default=1_000_000, gt=0)


class HttpSettings(Section):
    """The board, the API and the metrics."""

    address: str = "127.0.0.1:9750"
    token: SecretStr | None = None
    token_file: Path | None = None
    hosts: tuple[str, ...] = ()


class JournalSettings(Section):
    """What the journal keeps."""

    retention: RealSeconds = Field(default=400.0 * DAY, gt=0)
