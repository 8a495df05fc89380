"""Runs a time loop in short bursts: as plain Python while that is quicker than waiting for the compiler."""

import ctypes
import math
import time
from collections import defaultdict
from collections.abc import Callable, Generator, Sequence
from typing import Any, NamedTuple

import numpy as np

from asterlite.compiled.curves import ScalarFunction
from asterlite.errors import InputError

# The seconds that a loop may spend as plain Python in one process: about what it costs to load it compiled.
patience = 1.5

_BURST = 0.05  # seconds between looks at Ctrl-C
_PYTHON_SECONDS = 4e-7  # for one operation on an array's entry
_COMPILED_SECONDS = 1e-9

_seconds_in_python: dict[Callable[..., Any], float] = defaultdict(float)
compiled_loops: set[Callable[..., Any]] = set()
compiled_laws: set[Callable[..., float]] = set()


class Functions(NamedTuple):
    """What a loop can `call`: Python functions, or their addresses once it is compiled."""

    curves: Any
    laws: Any
    law_curves: Any  # one for each law


def python_functions(
    curves: Sequence[ScalarFunction],
    laws: Sequence[Callable[..., float]] = (),
    law_curves: Sequence[ScalarFunction] = (),
) -> Functions:
    return Functions(list(map(_function_of, curves)), laws, list(map(_function_of, law_curves)))


class Runner:
    """Calls `loop(functions, *arguments, most_steps)`, which keeps all its state in its arguments."""

    def __init__(self, loop: Callable[..., Any], functions: Functions, operations_per_step: int) -> None:
        self.python_functions = functions
        self._loop = loop
        self._operations = operations_per_step
        self._addresses: Functions | None = None
        self._callbacks: list[Any] = []  # kept alive for as long as their addresses are in use
        self._errors: list[BaseException] = []
        self._burst = 0

    def advance(self, arguments: tuple[Any, ...], fewest_steps_left: float) -> None:
        """Take a burst of steps."""
        expected = fewest_steps_left * self._operations * _PYTHON_SECONDS
        if _seconds_in_python[self._loop] + expected > (0.0 if self._loop in compiled_loops else patience):
            compiled_loops.add(self._loop)
            compiled_laws.update(self.python_functions.laws)
            self._advance_compiled(arguments)
            return
        start = time.process_time()
        with np.errstate(all="ignore"):
            self._loop(self.python_functions, *arguments, self._steps_in_a_burst(_PYTHON_SECONDS))
        _seconds_in_python[self._loop] += time.process_time() - start

    def _advance_compiled(self, arguments: tuple[Any, ...]) -> None:
        from asterlite.compiled import compiler

        if self._addresses is None:
            curves, laws, law_curves = self.python_functions
            addresses = (
                map(self._address, curves),
                (compiler.compiled_law(law).address for law in laws),
                map(self._address, law_curves),
            )
            self._addresses = Functions(*(np.fromiter(each, np.int64) for each in addresses))
            # A curve's Python function may be slow, so the first burst is a cautious one.
            self._burst = self._steps_in_a_burst(100 * _COMPILED_SECONDS)
        start = time.perf_counter()
        loop = compiler.compiled_loop(self._loop)
        compiler.despite_damage(lambda: loop(self._addresses, *arguments, self._burst), lambda: loop)
        if self._errors:
            raise self._errors[0]
        seconds = time.perf_counter() - start
        # A run that ends early is no measure of speed.
        longest = self._steps_in_a_burst(_COMPILED_SECONDS / 100)
        self._burst = min(math.ceil(self._burst * min(100, _BURST / max(seconds, 1e-9))), longest)

    def _steps_in_a_burst(self, seconds_per_operation: float) -> int:
        return math.ceil(_BURST / (self._operations * seconds_per_operation))

    def _address(self, function: Callable[[float], float] | None) -> int:
        if function is None:
            return 0
        server = _serve(function, self._errors)
        next(server)
        self._callbacks.append(ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)(server.send))
        return ctypes.cast(self._callbacks[-1], ctypes.c_void_p).value or 0


def _function_of(curve: ScalarFunction) -> Callable[[float], float] | None:
    """What a loop asks where the curve's points and slopes do not reach."""
    if not np.isnan(curve.slopes).any():
        return None
    function = curve.function or (lambda x: math.nan)

    def finite_value(x: float) -> float:
        if not math.isfinite(x):
            return math.nan  # the solution has blown up, which is not the function's fault
        value = float(function(float(x)))
        if not math.isfinite(value):
            raise InputError(f"A function gives {value} at {x:.9g}.")
        return value

    return finite_value


def _serve(function: Callable[[float], float], errors: list[BaseException]) -> Generator[float, float, None]:
    """Answer compiled code, which exceptions cannot cross: keep the error, and stop the loop with NaN.

    A generator resumes inside its `try`. A function would be entered outside it, just where a pending
    KeyboardInterrupt is raised.
    """
    value = math.nan
    try:
        while True:
            value = function((yield value))
    except GeneratorExit:
        raise
    except BaseException as error:
        errors.append(error)
    while True:
        yield math.nan
