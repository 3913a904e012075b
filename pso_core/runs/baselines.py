"""Run a baseline under the swarm's rules. A "step" is `swarm_size` evaluations."""

from contextlib import suppress

import numpy as np

from pso_core.arrays import Floats
from pso_core.motion.algorithms import ALGORITHMS
from pso_core.motion.starts import launch
from pso_core.problems import Problem
from pso_core.problems.noise import NoisyView
from pso_core.registry import bound
from pso_core.runs.history import History
from pso_core.settings import Settings
from pso_core.streams import Purpose, Stream, Uniforms, fill_normal, generator


class _BudgetSpentError(Exception):
    """Interrupts a baseline, since some keep the loop to themselves."""


class BaselineRuns:
    """A baseline's laboratory: it counts evaluations and notes each step's answer.

    It serves one seed, or several if the baseline runs in lockstep.
    """

    def __init__(
        self, settings: Settings, problem: Problem, seeds: range, history: History | None = None
    ) -> None:
        self._settings, self._problem, self._history = settings, problem, history
        self._view = NoisyView(settings.noise, problem)
        self._noise = Stream(seeds, Purpose.NOISE, self._view.fill)
        self._budget, self._spent = settings.max_evaluations, 0
        self._width, self._runs = problem.upper - problem.lower, np.arange(len(seeds))
        motion = Uniforms(seeds, Purpose.MOTION)
        first = bound(launch, vars(settings))(problem, motion)[0][:, 0]
        self.starts: Floats = (first - problem.lower) / self._width
        self.start: Floats = self.starts[0]
        self.population = settings.swarm_size
        self.walled = settings.boundary != "none"
        self.rng = generator(seeds[0], Purpose.PROBES)
        self.normals = Stream(seeds, Purpose.PROBES, fill_normal)

        self.answers: Floats = first.copy()
        self._believed, self._answers_itself = np.full(len(seeds), np.inf), False
        self.curves: Floats = np.empty((settings.max_steps, len(seeds), 3))
        """At each step: the evaluations spent, and the answer's true and believed values."""

    def finish(self) -> "BaselineRuns":
        search = ALGORITHMS[self._settings.algorithm].search
        if search is not None:
            with suppress(_BudgetSpentError), np.errstate(all="ignore"):
                bound(search, vars(self._settings))(self)
        return self

    def answer(self, point: Floats, believed: float) -> None:
        self.answers[0], self._believed[0] = self._in_box(point), believed
        self._answers_itself = True

    def measure(self, points: Floats) -> Floats:
        values: Floats = self.measure_all(points[None])[0]
        return values

    def measure_all(self, points: Floats) -> Floats:
        values, n = np.empty(points.shape[:2]), self.population
        done = 0
        while done < points.shape[1]:
            # A step closes only now, so that it includes what the baseline made of its samples.
            if self._spent and (self._spent % n == 0 or self._spent == self._budget):
                self._close_step()
            room = min(n - self._spent % n, self._budget - self._spent)
            if room == 0:
                raise _BudgetSpentError
            part = np.s_[:, done : done + room]
            values[part] = self._sample(self._in_box(points[part]))
            done += room
        return values

    def _in_box(self, points: Floats) -> Floats:
        return self._problem.lower + self._width * points

    def _sample(self, points: Floats) -> Floats:
        (step, place), count = divmod(self._spent, self.population), points.shape[1]
        sigma = self._settings.at(step + 1).sigma
        centre, spread = self._view.centre_and_spread(sigma, self._problem(points), points)
        values = self._view.observed(centre + spread * self._noise.take(count))
        values[~np.isfinite(values)] = np.inf
        self._spent += count
        if not self._answers_itself and (values < self._believed[:, None]).any():
            lowest = self._runs, values.argmin(axis=1)
            better = values[lowest] < self._believed
            self.answers[better] = points[lowest][better]
            self._believed[better] = values[lowest][better]
        if self._history is not None:
            self._history.positions[step, place:] = points[0, -1]  # fills a short last step
            self._history.positions[step, place : place + count] = points[0]
            self._history.means[step, place : place + count] = values[0]
            self._history.samples[step, place : place + count] = 1
        return values

    def _close_step(self) -> None:
        step = (self._spent - 1) // self.population
        spent, true, believed = self.curves[step].T
        spent[:], believed[:] = self._spent, self._believed
        np.fmin(self._problem(self.answers), np.inf, out=true)
        if self._history is not None:
            self._history.best_position[step] = self.answers[0]


def trace_baseline(settings: Settings, runs: int, problem: Problem) -> tuple[Floats, Floats]:
    """The curves (steps, runs, 3) and the answers (runs, d) of consecutive seeds."""
    size = runs if ALGORITHMS[settings.algorithm].lockstep else 1
    firsts = range(settings.seed, settings.seed + runs, size)
    batches = (BaselineRuns(settings, problem, range(k, k + size)).finish() for k in firsts)
    curves, answers = zip(*((batch.curves, batch.answers) for batch in batches), strict=True)
    return np.hstack(curves), np.vstack(answers)


def record_baseline(settings: Settings, problem: Problem) -> History:
    """A history whose "particles" are each step's samples, with the answer as everyone's best."""
    history = History.blank(settings, problem, settings.max_steps)
    run = BaselineRuns(settings, problem, range(settings.seed, settings.seed + 1), history).finish()
    history.evaluations[:], history.true_value[:], history.believed_value[:] = run.curves[:, 0].T
    history.personal_bests[:] = history.best_position[:, None]
    history.counts[:] = history.samples
    history.true_values[:, : settings.swarm_size] = np.fmin(problem(history.positions), np.inf)
    return history
