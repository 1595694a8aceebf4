"""Kernels: loops that run as Python while there is little to do, and compiled after that.

A kernel takes numbers, arrays and named tuples of them, and returns nothing, a number or a tuple
of numbers. It allocates nothing. Its annotations are what `wsnlife compile` compiles it for, so an
array of two dimensions is a `Matrix[Indices]`.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from wsnlife.core.jit.dispatch import Kernel
from wsnlife.core.jit.rewriting import ROLES
from wsnlife.core.jit.rewriting import count_bits as count_bits

Function = TypeVar("Function", bound=Callable[..., Any])
Returned = TypeVar("Returned")

WORK_PER_CALL = 20_000.0
"""About the microseconds that a kernel call may take before the deadline is looked at."""

# Numba compiles a function once for each integer width that it is called with, literals included.
# Kernels cast with these to keep that to once. The value must fit: as Python, nothing wraps.
narrow = cast(Callable[[Any], int], np.int32)
wide = cast(Callable[[Any], int], np.int64)
# An unsigned index spares the test for one that counts from the end.
unsigned = cast(Callable[[Any], int], np.uint32)


def kernel(function: Function) -> Function:
    """A function that Python calls. Ctrl-C waits for it to return, so keep each call short."""
    return cast(Function, Kernel(subroutine(function)))


def bound(function: Callable[..., Returned], *values: Any) -> Callable[[], Returned]:
    """A kernel with its arguments, for a loop of calls that cost less than handing those over."""
    return cast(Kernel, function).bound_to(values)


def subroutine(function: Function) -> Function:
    """A function that only kernels call."""
    ROLES[function] = "subroutine"
    return function


def inlined(function: Function) -> Function:
    """A few hot lines, compiled into each function that calls them."""
    ROLES[function] = "inlined"
    return function


def vectorised(function: Function) -> Function:
    """A loop over whole arrays, compiled for speed where all others are compiled for size."""
    ROLES[function] = "vectorised"
    return function


def expanded(function: Function) -> Function:
    """A function that is pasted into its callers before they compile.

    Numba optimises all that a function calls again with it, so a layer that only calls others
    would cost as much time to compile as everything below it.
    """
    ROLES[function] = "expanded"
    return function
