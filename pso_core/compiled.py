"""The few loops that profiles name: compiling them, and calling them cheaply."""

import hashlib
import inspect
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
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

    name: str

    def __new__(cls, loop: Any, *arguments: object) -> Self:
        if isinstance(loop, str):  # from a pickle
            loop = resolve_name(loop)
        name = f"{loop.__module__}:{loop.__name__}"
        if isinstance(loop, Dispatcher):  # Not under NUMBA_DISABLE_JIT.
            if (key := (name, _kind(arguments))) not in _entries:
                _entries[key] = loop.compile(tuple(map(numba.typeof, arguments)))
            loop = _entries[key]
        ready = super().__new__(cls, loop, *arguments)
        ready.name = name
        return ready

    def __reduce__(self) -> tuple[type[Self], tuple[object, ...]]:
        return type(self), (self.name, *self.args)


def repeat(calls: Sequence[Ready], times: int) -> None:
    """Make these calls in order, so many times over, without coming back to Python."""
    _chain(*(call.name for call in calls))(times, *(call.args for call in calls))


@cache
def _chain(*names: str) -> Callable[..., None]:
    """`for _ in range(times): loop0(*arguments0); loop1(*arguments1); …`, compiled."""
    loops = {f"loop{k}": resolve_name(name) for k, name in enumerate(names)}
    # Numba's cache watches this file alone, so the function is named after the loops' files.
    files = [Path(inspect.getfile(inspect.unwrap(loop))).read_bytes() for loop in loops.values()]
    name = "chain_" + hashlib.sha256(b"".join([*files, repr(names).encode()])).hexdigest()[:16]
    parameters = ", ".join(f"arguments{k}" for k in range(len(loops)))
    body = "; ".join(f"loop{k}(*arguments{k})" for k in range(len(loops)))
    source = f"def {name}(times, {parameters}):\n    for _ in range(times): {body}"
    scope: dict[str, Any] = {"__name__": __name__, **loops}
    exec(compile(source, __file__, "exec"), scope)
    chain: Callable[..., None] = numba.njit(cache=True, nogil=True)(scope[name])
    return chain


def _kind(value: object) -> object:
    """All that decides a value's type for Numba, which takes far longer to say."""
    if isinstance(value, np.ndarray):
        return value.dtype, value.ndim, value.flags.num
    return tuple(map(_kind, value)) if isinstance(value, tuple) else type(value)
