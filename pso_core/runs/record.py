"""Run once and keep the whole history."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pso_core.arrays import Floats, Ints
from pso_core.compiled import Ready, compiled
from pso_core.motion.variants import Steering
from pso_core.problems import Problem, problem_of
from pso_core.runs.baselines import record_baseline
from pso_core.runs.history import History, check_size
from pso_core.sampling.decisions import ACCEPTED
from pso_core.sampling.pooled.window import Outline
from pso_core.settings import Settings
from pso_core.swarm import Swarm


class _Tape:
    """Copies of one run's arrays, which change in place. `snap` adds a frame of them all.

    A frame is the arrays' bytes end to end, so the one of single bytes must come last.
    """

    def __init__(self, most_frames: int, /, **arrays: NDArray[Any]) -> None:
        fields = [(name, array.dtype, array.shape[1:]) for name, array in arrays.items()]
        self._frames = np.empty(most_frames, np.dtype(fields, align=True))
        self._count = np.zeros(1, np.int64)
        words = tuple(array.reshape(-1).view(np.uint32) for array in arrays.values())
        self.snap = Ready(_snap, words, self._frames[:, None].view(np.uint32), self._count)

    def frames(self) -> NDArray[np.void]:
        """A field for each array, with an axis of steps in place of its axis of runs."""
        used = self._frames[: self._count[0]]
        return used.copy() if len(used) < 0.9 * len(self._frames) else used


@compiled
def _snap(arrays: tuple[NDArray[np.uint32], ...], frames: NDArray[np.uint32], count: Ints) -> None:
    assert count[0] < len(frames)  # Nothing else checks an index here.
    frame, start = frames[count[0]], 0
    for array in arrays:
        for k in range(len(array)):
            frame[np.uint64(start + k)] = array[k]
        start += len(array)
    count[0] += 1


def record(settings: Settings, problem: Problem | None = None) -> History:
    """The run with `settings.seed`, step by step. `problem` replaces the test function."""
    problem = problem_of(settings) if problem is None else problem
    check_size(settings, problem)
    if settings.algorithm != "pso":
        return record_baseline(settings, problem)

    swarm, n = Swarm(settings, problem=problem), settings.swarm_size
    known = swarm.candidates
    swarm.pulls = np.zeros((1, 3, n, problem.dimensions))
    tape = partial(_Tape, settings.max_steps)
    evidence = tape(drawn=known.drawn, count=known.count, mean=known.mean, true=known.true)
    results = tape(
        evaluations=swarm.evaluations, points=known.points, pulls=swarm.pulls,
        best=swarm.best, leaders=swarm.leaders, outcomes=swarm.outcomes,
    )  # fmt: skip
    steerings: dict[int, tuple[Steering, Floats]] = {}
    windows: dict[int, Outline | None] = {}
    steering, window, has_probes = None, None, known.true.shape[1] > 2 * n

    def note() -> None:
        nonlocal steering, window
        results.snap()
        if swarm.steering is not steering:
            steerings[swarm.steps - 1] = (steering := swarm.steering), swarm.inertia
        if has_probes and (outline := swarm.sampler.outline(0)) is not window:
            window = windows[swarm.steps - 1] = outline

    # After its first move a steady swarm has nothing more to note, so its steps can be compiled.
    swarm.take_steps(evidence.snap, note, last_step=2)
    swarm.take_steps(evidence.snap, results.snap if swarm.is_steady and not has_probes else note)
    seen, done, steps = evidence.frames(), results.frames(), np.arange(swarm.steps)
    best, points = done["best"], done["points"]
    # The evidence was noted before deciding: a personal best that is new had its position's slot.
    is_new = (best < 2 * n) & done["outcomes"][steps, ACCEPTED, best % n]
    answer = steps, best - n * is_new
    ruled, inertias = zip(*steerings.values(), strict=True)
    which = np.searchsorted(list(steerings), steps, "right") - 1
    coefficients = np.empty((len(ruled), n, 2))
    for row, each in zip(coefficients, ruled, strict=True):
        row[:] = each.c[0]
    return History(
        settings=settings,
        problem=problem,
        evaluations=done["evaluations"].copy(),
        best_position=points[steps, best],
        believed_value=seen["mean"][answer],
        true_value=seen["true"][answer],
        answers=np.column_stack([best, seen["count"][answer], seen["drawn"][steps, best]]),
        positions=points[:, :n],
        personal_bests=points[:, n : 2 * n],
        probes=np.where(seen["drawn"][:, 2 * n :, None] > 0, points[:, 2 * n :], np.nan),
        pulls=done["pulls"],
        inertia=np.concatenate(inertias)[which],
        coefficients=coefficients[which],
        cloud=np.concatenate([each.cloud for each in ruled])[which],
        leaders=done["leaders"],
        samples=seen["drawn"][:, : 2 * n],
        counts=seen["count"][:, : 2 * n],
        means=seen["mean"][:, : 2 * n],
        true_values=seen["true"][:, : 2 * n],
        outcomes=done["outcomes"],
        windows=windows,
    )
