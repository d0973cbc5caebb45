"""Two instructions that Numba has no quick form of."""

from collections.abc import Callable
from typing import Any, cast

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic


def _lowest_bit(_: Any, word: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], ir.IntType(1)(1))

    return numba.int64(word), generate


def _copy_record(_: Any, source: Any, target: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        cgutils.raw_memcpy(builder, values[1], values[0], ir.IntType(64)(1), source.size)
        return context.get_dummy_value()

    return numba.void(source, target), generate


# The place of the lowest bit that is set in a 64-bit word.
lowest_bit = cast(Callable[[Any], int], intrinsic(_lowest_bit))
# (source, target). Assigning a record would copy it byte by byte.
copy_record = cast(Callable[[Any, Any], None], intrinsic(_copy_record))
