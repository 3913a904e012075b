"""The few loops that profiles name: compiling them, and calling them cheaply."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pkgutil import resolve_name
from typing import Any, ParamSpec, Self, TypeVar, cast

import numba
import numpy as np
from numba.core.dispatcher import Dispatcher

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
_entries: dict[object, Callable[..., object]] = {}
_enable_caching = Dispatcher.enable_caching


def _cache_if_possible(dispatcher: Dispatcher) -> None:
    """With nowhere to write, Numba refuses a cached function, miepython's too. Compile it anew."""
    with suppress(RuntimeError):
        _enable_caching(dispatcher)


Dispatcher.enable_caching = _cache_if_possible  # type: ignore[method-assign,assignment]


def compiled(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Compile on first use and cache on disk. Division by zero gives infinity, as in NumPy."""
    return cast(
        "Callable[Arguments, Result]", numba.njit(cache=True, error_model="numpy")(function)
    )


class Ready(partial[Any]):
    """A compiled loop with arrays that change in place, to be called with no further argument.

    Their types are checked once, here. For a lone swarm, that takes longer than the loop does.
    """

    _name: str

    def __new__(cls, loop: Any, *arguments: object) -> Self:
        if isinstance(loop, str):  # from a pickle
            loop = resolve_name(loop)
        name = f"{loop.__module__}:{loop.__name__}"
        if isinstance(loop, Dispatcher):  # Not under NUMBA_DISABLE_JIT.
            if (key := (name, _kind(arguments))) not in _entries:
                _entries[key] = loop.compile(tuple(map(numba.typeof, arguments)))
            loop = _entries[key]
        ready = super().__new__(cls, loop, *arguments)
        ready._name = name
        return ready

    def __reduce__(self) -> tuple[type[Self], tuple[object, ...]]:
        return type(self), (self._name, *self.args)


def _kind(value: object) -> object:
    """All that decides a value's type for Numba, which takes far longer to say."""
    if isinstance(value, np.ndarray):
        return value.dtype, value.ndim, value.flags.num
    return tuple(map(_kind, value)) if isinstance(value, tuple) else type(value)
