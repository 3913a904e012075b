"""The swarm over the error landscape, beside its best pattern so far. Lessons show it too."""

import pickle
from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np
import streamlit as st

from pso_app.player import (
    EVERYTHING,
    Action,
    Film,
    Panel,
    Reading,
    Series,
    progress_panels,
    show_player,
)
from pso_app.pool import Job, shared_pool
from pso_app.scattering.simulation import CURVE_ANGLES, Simulation, simulate
from pso_app.server.turns import LINE
from pso_app.theme import method_colour, method_of
from pso_core import Settings
from pso_core.arrays import Floats
from pso_core.errors import InputError
from pso_core.runs.history import History
from pso_core.scattering.experiment import Experiment

_WAITING = (
    "Computing the pattern of every sphere on the map. The first visit also loads the code for "
    "Mie's theory, which takes some seconds."
)


def show_demo(
    experiment: Experiment, settings: Settings, key: str, actions: Sequence[Action] = ()
) -> History:
    """Play one run on the experiment, and return it."""
    with st.container():  # Holds the spinner, so that the player keeps its place on the page.
        film = film_of(experiment, settings)
    show_player(film, key, actions)
    return film.history


@st.cache_resource(max_entries=64, show_spinner=_WAITING, hash_funcs={Settings: repr})
def film_of(experiment: Experiment, settings: Settings) -> Film:
    run = _from_worker(experiment, settings)
    history, (indices, radii) = run.history, run.history.best_position.T
    parts = EVERYTHING - {"verdict", "level", "motion"}
    if settings.resampling == "none":
        parts -= {"samples"}
    return Film(
        history,
        [*_panels(experiment, run), *progress_panels(history, parts)],
        labels=("Refractive index", "Radius (µm)"),
        landscape=run.landscape,
        identity=repr(experiment),
        parts=parts,
        readings=[
            Reading("Index so far", indices, f"true {experiment.index:g}", digits=4),
            Reading("Radius so far", radii, f"µm, true {experiment.radius_um:g}", digits=4),
        ],
    )


def _from_worker(experiment: Experiment, settings: Settings) -> Simulation:
    """This visitor's thread sleeps meanwhile, and leaves the server to the others."""
    job = Job(pickle.dumps((simulate, (experiment, settings))), quick=True, key=None)
    shared_pool().submit(job, watcher=id(job))
    LINE.give_way()
    shared_pool().wait_for(job)
    if job.state != "done":
        raise InputError(job.error or "The work was stopped. Please try again.")
    return cast("Simulation", job.answer)


def _panels(experiment: Experiment, run: Simulation) -> list[Panel]:
    measured = experiment.angles_deg, np.exp(run.measured)
    pattern, misses = pattern_panels(run.history, measured, (CURVE_ANGLES, run.curves), run.misses)
    bench = replace(pattern, title="Scattered light", tab="Experiment", polar=True)
    return [bench, replace(misses, tab="Experiment"), pattern, misses]


def pattern_panels(
    history: History, measured: tuple[Floats, Floats], best: tuple[Floats, Floats], misses: Floats
) -> tuple[Panel, Panel]:
    """Each step's best pattern over the data, and its residuals. Pairs are angles, intensities."""
    colour, x_label = method_colour(method_of(history.settings)), "Scattering angle (°)"
    (angles, light), (fine, curves) = measured, best
    # One deep dip of one early guess would otherwise set the axis for the whole run.
    curves = np.maximum(curves, light.min() / 30)
    pattern = [
        Series("Best so far", fine, curves, colour, timing="frames"),
        Series("Measured", angles, light, "ink", "points"),
    ]
    residuals = [
        Series("", fine[[0, -1]], [0, 0], "muted", "dashed"),
        Series("", angles, misses, colour, "points", "frames"),
    ]
    return (
        Panel("Intensity", x_label, pattern, "log", tab="Pattern", weight=1.7),
        Panel("Residual, ln (measured / best)", x_label, residuals, tab="Pattern"),
    )
