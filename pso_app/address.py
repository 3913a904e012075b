"""Keep a page's values in the browser's address, and read them from a link."""

from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import TypeVar
from urllib.parse import urlencode

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pso_app import links
from pso_app.frame import (
    current_page,
    just_arrived,
    keep_while_hidden,
    must_restate,
    stop_restating,
)
from pso_app.state import SettingsState
from pso_app.text import plain, shortened
from pso_core import Settings
from pso_core.errors import InputError

Value = TypeVar("Value")
_MAX_NOTICES = 6
_copy_button = st.components.v2.component(
    "copy_link",
    css=Path(__file__).with_name("copy_link.css").read_text(encoding="utf-8"),
    js=Path(__file__).with_name("copy_link.js").read_text(encoding="utf-8"),
)


class Address:
    """Make one after `start_page`, declare the page's values, then call `publish`."""

    def __init__(self) -> None:
        self._page = current_page()
        self._notice_slot = st.container()
        self._faults: list[str] = []
        self._defaults: dict[str, object] = {}
        self._state: SettingsState | None = None
        # What was last published. Streamlit forgets a widget's value once it is off the screen.
        self._kept: dict[str, object] = st.session_state.setdefault(f"{self._page}.address", {})

        given = st.query_params.to_dict()
        # The navigation bar empties the address; the page then goes on where it was left.
        is_new = bool(given) if just_arrived() else given != self._kept.get("?")
        self.link = given if is_new else None
        """The parameters of a link that has just been opened; otherwise None."""
        if is_new and given.get("v", links.VERSION) != links.VERSION:
            self._faults.append("it was made by another version of noisy-pso")

    def field(self, name: str, default: Value, read: Callable[[str], Value]) -> str:
        """Declare a parameter. Returns its key in `st.session_state`, which a widget may use."""
        key = f"{self._page}.{name}"
        self._defaults[name] = default
        kept = self._kept.get(name, default)
        keep_while_hidden(key)
        if st.session_state.get(key, kept) != kept and not just_arrived():
            stop_restating()  # The visitor has just changed it.
            return key
        if self.link is not None:
            st.session_state[key] = default
            try:
                if name in self.link:
                    st.session_state[key] = read(self.link[name])
            except InputError as error:
                self._faults.append(f"{name} {error}, not {shortened(self.link[name])!r}")
        elif key not in st.session_state or just_arrived() or must_restate():
            st.session_state[key] = kept
        return key

    def settings(self, opening: Settings) -> SettingsState:
        """Declare the engine's settings as parameters, each under its own name."""
        state = self._state = SettingsState(f"{self._page}.settings", opening)
        if self.link is not None and state.value == self._kept.get("settings", state.value):
            settings, faults = links.read_settings(self.link, opening)
            state.set(settings)
            self._faults += faults
        return state

    def params(self) -> dict[str, str]:
        """Every value spelled out, for a link that lasts."""
        settings = links.spelled_out(self._state.value) if self._state else {}
        own = {name: links.as_text(self._value(name)) for name in self._defaults}
        return {"v": links.VERSION} | own | settings

    def publish(self, notices: DeltaGenerator | None = None) -> None:
        """Write what differs from the page's opening into the address, and report a bad link.

        The report goes to the top of the page, unless a fragment has a place for `notices`.
        """
        own = {name: self._value(name) for name in self._defaults}
        short = {name: links.as_text(v) for name, v in own.items() if v != self._defaults[name]}
        self._kept.update(own)
        if self._state is not None:
            settings = self._kept["settings"] = self._state.value
            short |= links.differences(settings, self._state.opening)
        # A link stays as it was opened until something changes, or Back could never pass it.
        if self.link is None and (short != self._kept.get("short") or not st.query_params):
            if short != st.query_params.to_dict():
                st.query_params.from_dict(short)
            self._kept["faults"] = ""
        if self.link is not None:
            self._kept["faults"] = self._complaint(self.link)
        self._kept["short"], self._kept["?"] = short, st.query_params.to_dict()
        if self._kept.get("faults"):
            (notices or self._notice_slot).warning(self._kept["faults"], icon=":material/link_off:")

    def query(self, **instead: object) -> str:
        """A link's part after the "?", for the page as it stands, or with some values replaced."""
        params = self.params() | {name: links.as_text(value) for name, value in instead.items()}
        return "&".join(map(_encoded, params.items()))

    def copy_button(self, key: str = "copy_link", **instead: object) -> None:
        """A "Copy link" button. Unless values are replaced, it takes a player's `link` too."""
        data = {"query": self.query(**instead), "follows": not instead}
        _copy_button(key=key, data=data, width="content")

    def _value(self, name: str) -> object:
        return st.session_state.get(f"{self._page}.{name}", self._defaults[name])

    def _complaint(self, link: dict[str, str]) -> str:
        known = {"v", *self._defaults, *(links.SETTING_NAMES if self._state else ())}
        unknown = [f"{shortened(name)!r} means nothing here" for name in link if name not in known]
        faults = (self._faults + unknown)[:_MAX_NOTICES]
        if not faults:
            return ""
        return plain(f"Part of this link was replaced by safe values: {'; '.join(faults)}.")


@lru_cache(maxsize=512)
def _encoded(parameter: tuple[str, str]) -> str:
    """Of a link's fifty parameters, a move changes one."""
    return urlencode([parameter], safe=",:")


def playground_link(label: str, settings: Settings) -> None:
    """A link from another page that plays exactly this run."""
    st.page_link(
        "pages/playground.py",
        label=label,
        icon=":material/play_circle:",
        query_params=links.spelled_out(settings),
    )
