"""Noisy samples of a test problem, for a batch of runs."""

from collections.abc import Callable, Sequence

import numpy as np

from pso_core.arrays import Floats, Ints
from pso_core.compiled import Ready, compiled
from pso_core.problems import Problem
from pso_core.problems.noise import NoisyView
from pso_core.problems.scalable import compiled_form
from pso_core.sampling.candidates import Candidates
from pso_core.streams import Purpose, Stream


class Simulator:
    """Computes each true value once, however often the point is sampled."""

    def __init__(
        self, noise: str, problem: Problem, seeds: Sequence[int], known: Candidates
    ) -> None:
        self._function = problem.function
        self._view = NoisyView(noise, problem)
        self._stream = Stream(seeds, Purpose.NOISE, self._view.fill)
        positions, probes = (0, known.n), (2 * known.n, known.true.shape[1])
        self._moving = [
            (Ready(_rows, known.points, first, end), first, end)
            for first, end in (positions, probes)
            if first < end
        ]
        self._known = known
        self.has_routine = self._view.is_uniform and len(self._moving) == 1
        """Only the positions move, and the noise is the same everywhere."""
        self._sigma: float | None = None
        self._samples = np.empty((0, 0))

    def prepare(self, sigma: float, allowance: int) -> None:
        """Evaluate the points that have moved, and draw the step's noise."""
        known = self._known
        for rows, first, end in self._moving:
            _note(np.asarray(self._function(rows()), float), known.true, first, end)
        if sigma != self._sigma or not self._view.is_uniform:
            noise = self._view.centre_and_spread(sigma, known.true, known.points)
            (self._centre, self._spread), self._sigma = noise, sigma
        # The whole allowance is drawn even if a run stops early, so that no run's noise
        # depends on which others share its batch.
        self._next_draw = self._stream.reserve(allowance)

    def sample(self, plan: Ints) -> Floats:
        """The values of a round. They last until the next."""
        if plan.shape != self._samples.shape:
            self._samples = np.empty(plan.shape)
        noise = self._centre, self._spread, self._stream.block
        self._next_draw = _perturb(plan, *noise, self._next_draw, self._samples)
        return self._view.observed(self._samples)

    def routine(
        self, plan: Ints, evaluations: Ints, steps: int
    ) -> tuple[list[Callable[[], object]], int]:
        """The calls that sample one more step like the last, whose only round was `plan`; and
        for how many of the next `steps` they have noise.
        """
        known, stream, rows = self._known, self._stream, self._moving[0][0]
        values, samples = np.empty((len(plan), known.n)), np.empty(plan.shape)
        steps = stream.draw_ahead(plan.shape[1], steps)

        def evaluate() -> None:
            values[:] = np.asarray(self._function(rows()), float).reshape(values.shape)

        loop = compiled_form(self._function)
        noise = self._spread, stream.block, stream.cursor
        return [
            Ready(loop, known.points, values) if loop else evaluate,
            Ready(_note_and_perturb, values, plan, known.true, *noise, samples),
            known.absorber(plan, samples, evaluations),
        ], steps


@compiled
def _rows(points: Floats, first: int, end: int) -> Floats:
    """Some slots of every run, as the rows that a function takes."""
    runs, _, dimensions = points.shape
    coordinates, rows = points.reshape(runs, -1), np.empty((runs, (end - first) * dimensions))
    for run in range(runs):
        for k in range(rows.shape[1]):
            rows[run, k] = coordinates[run, np.uint64(first * dimensions + k)]
    return rows.reshape(-1, dimensions)


@compiled
def _note(values: Floats, true: Floats, first: int, end: int) -> None:
    by_run = values.ravel().reshape(len(true), end - first)
    for run in range(len(true)):
        for k in range(end - first):
            true[run, np.uint64(first + k)] = np.fmin(by_run[run, k], np.inf)


@compiled
def _perturb(
    plan: Ints, centre: Floats, spread: Floats, draws: Floats, first_draw: int, samples: Floats
) -> int:
    """Returns the next unused draw."""
    for run in range(len(plan)):
        for k in range(plan.shape[1]):
            slot, draw = np.uint64(max(plan[run, k], 0)), np.uint64(first_draw + k)
            samples[run, k] = centre[run, slot] + spread[run, slot] * draws[run, draw]
    return first_draw + int(plan.shape[1])


@compiled
def _note_and_perturb(
    values: Floats, plan: Ints, true: Floats, spread: Floats, draws: Floats, cursor: Ints,
    samples: Floats,
) -> None:  # fmt: skip
    _note(values, true, 0, true.shape[1] // 2)
    cursor[0] = _perturb(plan, true, spread, draws, cursor[0], samples)
