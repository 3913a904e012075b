"""Settings and other values as link parameters, and back. Nothing here knows Streamlit."""

import math
from collections.abc import Callable, Collection, Mapping

from pso_app.text import shortened
from pso_core import Settings
from pso_core.errors import InputError
from pso_core.settings import overlay
from pso_core.settings.catalogue import SETTINGS
from pso_core.settings.overlay import overlaid

VERSION = "1"
SETTING_NAMES = frozenset({"preset", *SETTINGS})


def as_text(value: object) -> str:
    """A value as a link spells it. Floats keep every digit; a sequence is joined by commas."""
    if value is None:
        return "none"
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, list | tuple):
        return ",".join(map(as_text, value))
    return repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value)


def spelled_out(settings: Settings) -> dict[str, str]:
    """Every setting, so that the link means the same run whatever the defaults become."""
    return {name: as_text(value) for name, value in vars(settings).items()}


def differences(settings: Settings, base: Settings) -> dict[str, str]:
    """The few parameters that turn `base` into `settings`."""
    return {name: as_text(value) for name, value in overlay.differences(settings, base).items()}


def read_settings(params: Mapping[str, str], base: Settings) -> tuple[Settings, list[str]]:
    """The settings that a link asks for, and what was wrong with each value left out."""
    given = {name: text for name, text in params.items() if name in SETTING_NAMES}
    try:
        return overlaid(base, given), []
    except InputError:
        pass
    kept: dict[str, str] = {}
    faults: dict[str, str] = {}
    # Twice, since a value may be good only beside one that comes later.
    for name in 2 * list(given):
        try:
            overlaid(base, kept | {name: given[name]})
        except InputError as error:
            faults[name] = str(error)
        else:
            kept[name] = given[name]
            faults.pop(name, None)
    return overlaid(base, kept), list(faults.values())


def changes_in(text: str) -> dict[str, str]:
    """The values of text like `resampling:ocba;samples:10`."""
    return {name: value for name, _, value in (part.partition(":") for part in text.split(";"))}


def changes_as_text(values: Mapping[str, str]) -> str:
    return ";".join(f"{name}:{value}" for name, value in values.items())


def checked_changes(text: str, shared: Collection[str], example: str) -> str:
    """Such text with every value checked and spelled our way. It may not name what is `shared`."""
    values = changes_in(text)
    if any(name not in SETTINGS for name in values):
        raise InputError(f"should look like {example}")
    if fixed := [name for name in values if name in shared]:
        raise InputError(f"should leave out {fixed[0]}, which all share, and look like {example}")
    try:
        # A start point is checked later, against the page's own box.
        spelled = spelled_out(overlaid(Settings(box_low=-1e12, box_high=1e12), values))
    except InputError as error:
        raise InputError(f"should hold valid settings ({error})") from None
    return changes_as_text({name: spelled[name] for name in values})


# Readers for a page's own parameters: text → value, or an InputError that says what is wanted.


def whole(low: int, high: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        value = _as_float(text)
        if not (low <= value <= high and value.is_integer()):
            raise InputError(f"should be a whole number from {low:,} to {high:,}")
        return int(value)

    return read


def number(low: float, high: float) -> Callable[[str], float]:
    def read(text: str) -> float:
        if not low <= _as_float(text) <= high:
            raise InputError(f"should be a number from {low:g} to {high:g}")
        return float(text)

    return read


def one_of(options: Collection[str]) -> Callable[[str], str]:
    def read(text: str) -> str:
        if text not in options:
            raise InputError(f"should be one of {shortened(', '.join(options), 120)}")
        return text

    return read


def some_of(options: Collection[str]) -> Callable[[str], list[str]]:
    def read(text: str) -> list[str]:
        return [one_of(options)(name) for name in dict.fromkeys(text.split(",")) if name]

    return read


def switch(text: str) -> bool:
    return one_of(("0", "1", "false", "true"))(text.lower()) in ("1", "true")


def _as_float(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
