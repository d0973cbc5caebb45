"""Fixtures that every test may ask for."""

from tests.support.broker import broker, mosquitto

__all__ = ["broker", "mosquitto"]
