"""Lets compiled code pass a named tuple by its address.

Numba passes a tuple as all the words of all its arrays, which for `Tables` is most of the cost of a
small function. A kernel therefore begins with `tables = by_reference(tables)`.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    models,
    register_model,
)

_Tuple = TypeVar("_Tuple")


class _Reference(numba.types.Type):  # type: ignore[misc]
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"reference({target.instance_class.__name__})")

    @property
    def key(self) -> Any:
        return self.target

    def member(self, name: str) -> Any:
        """A tuple within the tuple is a reference too."""
        kind = self.target.types[self.target.fields.index(name)]
        return _Reference(kind) if isinstance(kind, numba.types.BaseNamedTuple) else kind


class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


class _Members(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:
        return kind.member(name) if name in kind.target.fields else None


def _read_member(_: Any, builder: Any, kind: _Reference, value: Any, name: str) -> Any:
    address = cgutils.gep_inbounds(builder, value, 0, kind.target.fields.index(name))
    return address if isinstance(kind.member(name), _Reference) else builder.load(address)


def _take_address(_: Any, target: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return cgutils.alloca_once_value(builder, values[0])

    return _Reference(target)(target), generate


register_model(_Reference)(_Pointer)
infer_getattr(_Members)
lower_getattr_generic(_Reference)(_read_member)

# The reference offers the tuple's fields, and holds until the function that took it returns.
by_reference = cast(Callable[[_Tuple], _Tuple], intrinsic(_take_address))
