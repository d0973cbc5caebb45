"""Sixteen 32-bit integers as one value, for kernels that work on sixteen plans at once.

LLVM turns these operations into whatever vector instructions the processor has, or into plain ones.
"""

from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

LANES = 16

_WORD = ir.IntType(32)
_WORDS = ir.VectorType(_WORD, LANES)


class _VectorType(numba.types.Type):  # type: ignore[misc]
    pass


class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _WORDS)


register_model(_VectorType)(_VectorModel)
_VECTOR = _VectorType("lanes")


def _operation(emit: Callable[..., Any]) -> Any:
    """An operation on two operands. `emit` gets an array as the address of its first word."""

    def define(_: Any, first: Any, second: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            operands = [
                context.make_array(kind)(context, builder, value).data
                if isinstance(kind, numba.types.Array)
                else value
                for kind, value in zip(signature.args, values, strict=True)
            ]
            return emit(builder, *operands)

        return _VECTOR(first, second), generate

    return intrinsic(define)


def _load(builder: Any, rows: Any, row: Any) -> Any:
    address = builder.gep(builder.bitcast(rows, _WORDS.as_pointer()), [row], source_etype=_WORDS)
    return builder.load(address, align=4, typ=_WORDS)


def _store(builder: Any, row: Any, vector: Any) -> Any:
    builder.store(vector, builder.bitcast(row, _WORDS.as_pointer()), align=4)
    return vector


def _look_up(builder: Any, table: Any, indices: Any) -> Any:
    found = cgutils.get_null_value(_WORDS)
    for lane in map(_WORD, range(LANES)):
        index = builder.zext(builder.extract_element(indices, lane), ir.IntType(64))
        found = builder.insert_element(found, builder.load(builder.gep(table, [index])), lane)
    return found


def _pick(relation: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.icmp_signed(relation, a, b), a, b)


load = _operation(_load)  # (array of rows, row number)
store = _operation(_store)  # (row, vector)
look_up = _operation(_look_up)  # (table, vector of indices)
lesser = _operation(_pick("<"))
greater = _operation(_pick(">"))
plus = _operation(lambda builder, a, b: builder.add(a, b))
masked = _operation(lambda builder, a, b: builder.and_(a, b))
