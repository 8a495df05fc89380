"""Code that is written once, and runs either as plain Python or compiled.

A kernel works on numbers, arrays and named tuples of them. It allocates nothing and raises nothing.
Both ways of running it make the same floating-point operations in the same order, so a run may change
from one to the other at any step without changing a bit of its result. To keep it so, write `x * x`
and `math.sqrt(x)` rather than constant powers, which the compiler rewrites. A loop over
modes that dominates a step goes in `vectors`.
"""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from asterlite.arrays import Floats

Function = TypeVar("Function", bound=Callable[..., Any])

KERNELS: list[Callable[..., Any]] = []

# Names the cached machine code: numba alone would notice a change to the outermost function's file only.
# It is taken on import, so that it describes the code that is running and not a later edit.
PACKAGES_WITH_KERNELS = ("compiled", "links", "transient", "incremental")
_SOURCES = (
    path for name in PACKAGES_WITH_KERNELS for path in (Path(__file__).parents[1] / name).rglob("*.py")
)
SOURCE_DIGEST = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(_SOURCES))).hexdigest()[:16]


def kernel(function: Function) -> Function:
    """Let compiled code call this function. It stays plain Python, and numba is not imported."""
    KERNELS.append(function)
    return function


def call(function: Any, arguments: tuple[Any, ...]) -> float:
    """Call a function that is chosen at run time.

    In compiled code `function` is an address, and arrays arrive as pointers: the function can index
    them, but neither slice nor measure them. Loops and link laws are thus compiled apart, once each.
    """
    return function(*arguments)


@kernel
def copy(source: Floats, target: Floats) -> None:
    for i in range(len(target)):
        target[i] = source[i]
