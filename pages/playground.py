"""One swarm or two, playing, with the controls beside them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from pso_app import limits, links
from pso_app.address import Address
from pso_app.controls import control
from pso_app.frame import is_partial_rerun, start_page, title_row
from pso_app.player import Film, show_player
from pso_app.player.film import Wishes
from pso_app.player.panels import MANY_SEEDS
from pso_app.playground import OPENING, actions, rival
from pso_app.playground.cache import ready, recorded
from pso_app.playground.film import film_of, sliced
from pso_app.playground.many_seeds import with_many_seeds
from pso_app.playground.noise_curve import with_noise_curve
from pso_app.playground.pins import Pins
from pso_app.playground.racing import offer_race
from pso_app.playground.sharing import SHOWABLE, share
from pso_app.playground.sidebar import FARTHEST, chosen_axes, sidebar
from pso_app.refusals import refuse_oversized, refuse_race
from pso_app.server.turns import in_turn
from pso_app.text import plain
from pso_core.errors import InputError

start_page(__file__)
address = Address()
state = address.settings(OPENING)
shown_key = address.field("show", list[str](), links.some_of(SHOWABLE))
versus_key = address.field("versus", "", rival.read)
axis_keys = [
    address.field(name, FARTHEST, links.whole(FARTHEST, limits.MAX_DIMENSIONS))
    for name in ("across", "up")
]
versus = st.session_state[versus_key]
sigma_place = sidebar(state, shown_key, axis_keys)
with (buttons := title_row("What noise does to a swarm")):
    wants_race = st.button("Change the rival" if versus else "Race against…", key="race")
    if versus:
        st.button("End the race", on_click=lambda: st.session_state.update({versus_key: ""}))


@st.fragment
@in_turn()
def stage() -> Callable[[Wishes], Film] | None:
    """All that depends on σ, so that a move or a zoom reruns nothing else. Returns its film."""
    if sigma_place:
        with sigma_place:
            control(state, "sigma")
    settings, pins = state.value, Pins(address, state.value)
    notices = st.container()  # Always there, so that the player keeps its place on the page.
    address.publish(notices)
    with notices:
        try:
            second = rival.rival_of(settings, versus)
            swarms = [settings, second] if second else [settings]
            refused = refuse_race(*swarms) if second else refuse_oversized(settings)
            if refused or not ready(*swarms):
                if is_partial_rerun():
                    st.rerun()  # There is no film to bring "Copy link" up to date.
                return None
            pinned = pins.curves()
            recorded(settings)  # Any fault shows here, and not inside the player.
        except InputError as error:
            st.error(plain(error))
            return None
    start_step, axes = actions.resumed_step(settings), chosen_axes(axis_keys)

    def film(wishes: Wishes) -> Film:
        made = film_of(settings, pinned, rival=second)
        made = with_many_seeds(with_noise_curve(made), is_open=wishes.tab == MANY_SEEDS)
        return replace(sliced(made, *axes), start_step=start_step)

    actions.follow_up(settings, second)
    show_player(
        film,
        "playground.player",
        actions.actions(state, pins),
        dials=actions.dials(settings, st.session_state[shown_key]),
        change=partial(actions.take_values, state, axis_keys),
        link=address.query(),
        in_fragment=True,
    )
    return film


film = stage()
with buttons:
    address.copy_button()
address.link = None  # It has been read, and the stage may now rerun alone.
if film and buttons.button("Share", icon=":material/share:", help="Links, downloads and Python"):
    share(address, film(Wishes()))
elif film and wants_race:
    offer_race(state.value, rival.rival_of(state.value, versus), versus_key)
elif film:
    actions.offer_to_continue(state)
