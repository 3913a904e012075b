"""Whether a point lies in the same dip as the minimum."""

import numpy as np

from pso_core.arrays import Bools, Floats
from pso_core.problems.definition import Problem

MOST_DIMENSIONS = 10
_FACTR = 1e-12 / float(np.finfo(float).eps)
"""A descent ends on a relative gain of 1e-12; L-BFGS-B counts it in rounding errors."""


def in_right_dip(problem: Problem, points: Floats) -> Bools | None:
    """Whether going downhill from each point (m, d) leads to a global minimum.

    None where we cannot tell: the minimum's place is unknown, there are too many dimensions to
    go and see, or a descent sticks in a crease, which may or may not be a dip.
    """
    if not len(problem.minimisers) or problem.dimensions > MOST_DIMENSIONS:
        return None
    bottoms = np.array([_bottom(problem, point) for point in points])
    right = np.array([_in_sight(problem, bottom) for bottom in bottoms])
    return None if any(_in_crease(problem, bottom) for bottom in bottoms[~right]) else right


def in_wrong_dip(problem: Problem, point: Floats) -> bool:
    """Whether one point surely is not in the right dip. Quick where a minimum is in sight."""
    if not len(problem.minimisers) or _in_sight(problem, point):
        return False
    right = in_right_dip(problem, point[None])
    return right is not None and not right[0]


def _in_crease(problem: Problem, point: Floats) -> bool:
    """A hundred times closer, smooth ground bends 10,000 times less, and a crease 100 times."""
    steps = np.diag(problem.upper - problem.lower) * np.array([1e-6, 1e-4])[:, None, None]
    with np.errstate(invalid="ignore"):
        bends = np.abs(problem(point + steps) + problem(point - steps) - 2 * problem(point))
    return bool(bends[0].sum() > 1e-3 * bends[1].sum())


def _in_sight(problem: Problem, point: Floats) -> bool:
    """The straight way to a minimum never rises. This finishes a descent that a crease stopped."""
    shares = np.linspace(0, 1, 200)[:, None, None]
    ways = problem(point + shares * (problem.minimisers - point))
    with np.errstate(invalid="ignore"):
        return bool((np.diff(ways, axis=0) <= 1e-9 * (1 + np.abs(ways[0]))).all(axis=0).any())


def _bottom(problem: Problem, point: Floats) -> Floats:
    """Follow a curved valley down, a hundredth of the box at a time so as not to jump a ridge."""
    from scipy.optimize import fmin_l_bfgs_b

    reach = (problem.upper - problem.lower) / 100
    nudges = 1e-6 * np.vstack([np.zeros(len(point)), np.eye(len(point)), -np.eye(len(point))])

    def value_and_slope(offset: Floats, origin: Floats) -> tuple[float, Floats]:
        values = problem(origin + reach * (offset + nudges))
        ahead, behind = values[1:].reshape(2, -1)
        return float(values[0]), (ahead - behind) / 2e-6

    start, bounds = np.zeros(len(point)), [(-1, 1)] * len(point)
    for _ in range(200):
        # A slope that is lost in the values' rounding is level ground.
        level = float(np.fmax(1e-12, np.fmin(1e-8 * abs(problem(point)), 1e-7)))
        with np.errstate(all="ignore"):
            move, _, _ = fmin_l_bfgs_b(
                value_and_slope, start, args=(point,), bounds=bounds, factr=_FACTR, pgtol=level
            )
        point = point + reach * move
        if not np.abs(move).max() > 1e-3:
            break
    return point
