"""What the kernels assume of Numba's private names, which is why its version is bounded."""

from typing import NamedTuple

import numba
import numpy as np
import pytest

from shopwolf.solver.kernels.arrays import WHOLE, record
from shopwolf.solver.kernels.compiling.compiler import kernel, routine
from shopwolf.solver.kernels.compiling.primitives import copy_record, lowest_bit
from shopwolf.solver.kernels.compiling.references import by_reference


class Inner(NamedTuple):
    step: int


class Outer(NamedTuple):
    rows: np.ndarray
    inner: Inner


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("SHOPWOLF_CACHE_DIR", str(tmp_path))


def test_a_kernel_has_no_runtime_and_so_cannot_allocate():
    with pytest.raises(numba.NumbaError, match="NRT required"):
        kernel(lambda: len(np.zeros(3)))()


def test_a_routine_is_compiled_once_for_all_constants_and_widths():
    doubled = routine(lambda value: 2 * value)
    assert numba.njit(lambda narrow: doubled(1) + doubled(2) + doubled(narrow))(np.uint32(3)) == 12
    assert len(doubled.signatures) == 1


def test_a_tuple_is_read_through_its_reference_and_records_are_copied_whole():
    def copy_first(outer):
        outer = by_reference(outer)
        copy_record(outer.rows[0], outer.rows[outer.inner.step])
        return lowest_bit(outer.rows[2].end)

    rows = np.array([(7, 48), (0, 0), (0, 0)], record(start=WHOLE, end=WHOLE))
    assert kernel(copy_first)(Outer(rows, Inner(2))) == 4
    assert rows.tolist() == [(7, 48), (0, 0), (7, 48)]
