"""A control for any setting, made from the engine's catalogue."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache, partial

import streamlit as st

from pso_app import limits
from pso_app.frame import must_restate, stop_restating
from pso_app.state import SettingsState
from pso_app.text import plain
from pso_app.words import in_menu, sigma_text
from pso_core import Settings
from pso_core.errors import InputError
from pso_core.problems import allowed_dimensions
from pso_core.problems.formula import MAX_LENGTH, FormulaError, parse_formula
from pso_core.problems.noise import NOISES
from pso_core.settings.catalogue import SETTINGS, SettingInfo

MOST_RELATIVE_NOISE = 10
_SHORT_RANGE = 10
_RUNGS = [float(f"{digits}e{power}") for power in range(-4, 7) for digits in (1, 1.5, 2, 3, 5, 7)]
# Settings that span decades get a slider with these ends. A link can still give any value.
_LADDERS = {
    "sigma": (1e-4, 1000),
    "swarm_size": (1, limits.MAX_PARTICLES),
    "iterations": (10, limits.MAX_STEPS),
    "budget": (100, 1_000_000),
    "samples": (1, 200),
    "cloud_max": (1e-4, 100),
    "cloud_min": (1e-4, 100),
    "first_step": (1e-3, 1),
}


def controls(state: SettingsState, names: Iterable[str]) -> None:
    """Draw the controls of those named settings that apply."""
    for name in names:
        if state.value.applies(name):
            control(state, name)


def grouped_controls(state: SettingsState, leave_out: Collection[str] = ()) -> None:
    """Draw every other control that applies, under its group's heading."""
    groups: dict[str, list[str]] = {}
    for name, info in SETTINGS.items():
        if name not in (*leave_out, "changes") and state.value.applies(name):
            groups.setdefault(info.group, []).append(name)
    for group, names in groups.items():
        st.markdown(f"**{group}**")
        controls(state, names)


def control(state: SettingsState, name: str) -> None:
    """Draw one setting's control. A change is in `state.value` from the start of the next run."""
    info, key = SETTINGS[name], f"{state.key}.{name}"
    if name == "sigma" and NOISES[state.value.noise].relative:
        key += ".percent"  # The browser knows a slider's stop by its text, so this is another one.
    value = getattr(state.value, name)
    error = state.refused[1] if state.refused and state.refused[0] == name else None
    # Refused text stays in its field, to be mended; any other control goes back.
    keeps_text = error is not None and info.kind is str and not info.choices
    is_stale = must_restate() or st.session_state.get(key) != value
    if key not in st.session_state or (is_stale and not keeps_text):
        st.session_state[key] = value
    _widget(info, state, key)
    if error is not None:
        _explain(name, st.session_state[key], error)


def _widget(info: SettingInfo, state: SettingsState, key: str) -> None:
    label, help, value = info.label, info.help, getattr(state.value, info.name)

    def changed() -> None:
        stop_restating()
        state.change(info.name, st.session_state[key])

    if info.choices:
        chosen = info.choices[value]
        st.selectbox(
            label,
            list(info.choices),
            format_func=lambda option: in_menu(info.choices[option]),
            help=f"{help}\n\n**{chosen.label}.** {chosen.description}",
            key=key,
            on_change=changed,
        )
    elif info.kind is str:
        st.text_input(label, max_chars=MAX_LENGTH, key=key, help=help, on_change=changed)
    elif len(texts := stops(info.name, state.value)) > 1:
        st.select_slider(
            label, list(texts), format_func=texts.__getitem__, key=key, help=help, on_change=changed
        )
    elif info.low is not None and info.high is not None and info.high - info.low <= _SHORT_RANGE:
        low, high = float(info.low), float(min(info.high, max(4, value)))
        st.slider(label, low, high, step=0.01, format="%g", key=key, help=help, on_change=changed)
    else:
        field = partial(st.number_input, label, key=key, help=help, on_change=changed)
        ends = [None if end is None else info.kind(end) for end in (info.low, info.high)]
        field(
            *ends,
            value=None if info.optional else "min",
            step=info.kind(1),
            format="%d" if info.kind is int else "%g",
            placeholder="Empty",
        )


def stops(name: str, settings: Settings) -> Mapping[float | None, str]:
    """A slider's stops, and how each reads."""
    noise = settings.noise if name == "sigma" else None
    return _labelled(noise, *_rungs(SETTINGS[name], settings))


@lru_cache(maxsize=64, typed=True)
def _labelled(noise: str | None, *rungs: float | None) -> dict[float | None, str]:
    return {rung: sigma_text(rung or 0.0, noise) if noise else _rung(rung) for rung in rungs}


def _rungs(info: SettingInfo, settings: Settings) -> Sequence[float | None]:
    """A slider's stops, among them the present value; none for a setting without a ladder."""
    value = getattr(settings, info.name)
    if info.name == "dimensions":
        allowed = allowed_dimensions(settings.function, settings.formula)
        usual = (*range(1, 11), 15, 20, 30, 50, limits.MAX_DIMENSIONS)
        return sorted({value, *(count for count in usual if count in allowed)})
    if info.name not in _LADDERS:
        return []
    low, high = _LADDERS[info.name]
    if info.name == "sigma" and NOISES[settings.noise].relative:
        high = MOST_RELATIVE_NOISE
    rungs = {info.kind(rung) for rung in _RUNGS if low <= rung <= high}
    rungs |= {info.kind(0)} if info.low == 0 else set()
    return [None] * info.optional + sorted((rungs | {value}) - {None})


def _rung(value: float | None) -> str:
    # Streamlit tells stops apart by their text, so none may be rounded into another.
    return "Off" if value is None else f"{value:,}".removesuffix(".0")


def _explain(name: str, typed: object, error: InputError) -> None:
    try:
        if name == "formula":
            parse_formula(str(typed))
    except FormulaError as fault:
        start = max(fault.position - 14, 0)
        excerpt = str(typed)[start : start + 24]
        st.code(f"{excerpt}\n{' ' * (fault.position - start)}^", language=None)
    st.error(plain(error))
