"""The navigation bar and what every page starts with."""

import time
from contextlib import suppress
from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator
from streamlit.errors import StreamlitAPIException
from streamlit.runtime.scriptrunner import get_script_run_ctx

from pso_app.pool import shared_pool
from pso_app.server.bundles import bundle_reruns
from pso_app.server.hashing import hash_films_quickly
from pso_app.server.invitation import offer_invitation
from pso_app.server.turns import in_turn

_HERE = Path(__file__).parent
_NAVIGATED = "frame.navigated"
_PAGE = "frame.page"
_PREVIOUS_PAGE = "frame.previous_page"
_RESTATE_UNTIL = "frame.restate_until"
_KEPT_KEYS = "frame.kept_keys"
_LOADING_SECONDS = 20

_PAGES = {
    "playground": "Watch one swarm, and change what it faces.",
    "lessons": "Predict, experiment, explain: short lessons.",
    "stagnation": "Where swarms stall, over many seeds.",
    "compare": "Methods side by side at equal evaluations.",
    "papers": "Five papers' claims, and whether they hold up.",
    "scattering": "Measure a sphere from the light it scatters.",
    "reference": "Every function and method, with its source.",
}


def navigate(folder: Path) -> None:
    """Draw the navigation bar, and run the page in `folder` that the address names."""
    bundle_reruns()
    hash_films_quickly()
    with in_turn():
        _navigation_bar(folder).run()
        _keep_hidden_values()


def start_page(script: str) -> None:
    """Set up a page. Every page script calls this first, with its `__file__`."""
    path = Path(script)
    if not st.session_state.get(_NAVIGATED):
        # Streamlit skips app.py when a deep link is the first visit after a start. Declaring
        # the pages ends that; starting again through app.py gives the widgets their lasting ids.
        _navigation_bar(path.parent)
        st.rerun()
    st.session_state[_PREVIOUS_PAGE] = st.session_state.get(_PAGE)
    st.session_state[_PAGE] = path.stem
    if just_arrived():
        st.session_state.pop(_KEPT_KEYS, None)
        st.session_state[_RESTATE_UNTIL] = time.monotonic() + _LOADING_SECONDS
    st.set_page_config(page_title=f"{path.stem.title()} · noisy-pso")
    st.logo(_HERE / "icon.svg", size="large")
    st.html(_HERE / "frame.css")
    shared_pool()  # Warms a worker in the background, so that the first study starts at once.


def title_row(title: str) -> DeltaGenerator:
    """Draw the page's title, and return the place beside it for buttons."""
    row = st.container(horizontal=True, vertical_alignment="center", key="title_row")
    row.title(title, anchor=False)
    with row:
        offer_invitation()
    return row


def opened(label: str, key: str) -> DeltaGenerator | None:
    """Draw an expander, and return it while it is open.

    Its controls would otherwise be most of the cost of every rerun, even while it is closed.
    """
    expander = st.container(key=f"{key}.place").expander(label, key=key, on_change="rerun")
    return expander if expander.open else None


def current_page() -> str:
    """The name of the page that is running."""
    return str(st.session_state[_PAGE])


def keep_while_hidden(key: str) -> None:
    """Let a control's value last while the control is off the screen."""
    st.session_state.setdefault(_KEPT_KEYS, set()).add(key)


def _keep_hidden_values() -> None:
    """Streamlit would bring back the value that such a control had before it first appeared."""
    for key in st.session_state.get(_KEPT_KEYS, ()):
        with suppress(KeyError, StreamlitAPIException):  # which one on the screen raises
            st.session_state[key] = st.session_state[key]


def just_arrived() -> bool:
    """Whether this is the page's first run since the visitor came to it."""
    return bool(st.session_state[_PREVIOUS_PAGE] != st.session_state[_PAGE])


def is_partial_rerun() -> bool:
    """Whether only a fragment is running."""
    context = get_script_run_ctx()
    return bool(context and context.fragment_ids_this_run)


def must_restate() -> bool:
    """Whether controls must be told their values again.

    Streamlit tells a control once. If a rerun comes while the browser is still loading that
    control, it starts on its default, and reports that as the visitor's choice. A
    fragment's rerun waits for the controls, and may cross a move that this would undo.
    """
    return not is_partial_rerun() and bool(
        time.monotonic() < st.session_state.get(_RESTATE_UNTIL, 0)
    )


def stop_restating() -> None:
    """The visitor has used a control, so they have loaded."""
    st.session_state.pop(_RESTATE_UNTIL, None)


def _navigation_bar(folder: Path) -> st.Page:
    st.session_state[_NAVIGATED] = True
    st.set_page_config(page_icon=_HERE / "icon.svg", layout="wide")
    # The pages have no icons: the browser would fetch each from Google, for its tab.
    pages = [
        st.Page(folder / f"{name}.py", title=name.title(), help=help, default=name == "playground")
        for name, help in _PAGES.items()
    ]
    return st.navigation(pages, position="top")
