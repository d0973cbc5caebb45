from tests.support.cli import shopwolf

__all__ = ["shopwolf"]
