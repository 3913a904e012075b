"""Restarts: a window that has settled in a narrow basin waits while others start elsewhere.

It gets its turn back for the last part of the run, unless one of the others has gone lower.
Times are shares of the run.
"""

import math

import numpy as np

from pso_core.arrays import Floats
from pso_core.sampling.pooled import constants as c
from pso_core.sampling.pooled.ranks import quantiles
from pso_core.sampling.pooled.window import Window


def share_lower(values: Floats, others: Floats) -> float:
    """Of all pairs, the share in which the first is lower. A tie counts half."""
    ordered = np.sort(others)
    beaten_by = ordered.searchsorted(values) + ordered.searchsorted(values, "right")
    return float(1 - beaten_by.mean() / 2 / len(others))


class Descent:
    """A window, and whether its probes still get lower."""

    def __init__(self, window: Window) -> None:
        self.window, self.age, self.settled = window, 0.0, False
        self._latest: Floats = np.empty(0)
        self._stretch: list[Floats] = []
        self._stretch_before: Floats = np.empty(0)
        self._stretch_began = 0.0

    def note(self, values: Floats, taken: float) -> None:
        """A generation's values, and the time that it took."""
        self.age += taken
        self._latest = np.append(self._latest, values)[-max(len(values), c.COMPARED) :]
        self._stretch.append(values)
        self.settled = self.window.width < c.CONVERGED
        if len(self._stretch) < 3 or self._stretch_began > (1 - c.STRETCH_OF_LIFE) * self.age:
            return
        if len(stretch := np.concatenate(self._stretch)) >= c.COMPARED:
            narrow = c.NARROW_BOWL if self.window.bowl_leads else c.NARROW
            if len(self._stretch_before) and self.window.width < narrow:
                self.settled |= share_lower(stretch, self._stretch_before) < c.NO_GAIN
            self._stretch, self._stretch_before, self._stretch_began = [], stretch, self.age

    def lead_over(self, other: "Descent") -> float:
        """Mann and Whitney's test of their latest probes, in standard errors."""
        error = math.sqrt((1 / len(self._latest) + 1 / len(other._latest)) / 12)
        return (share_lower(self._latest, other._latest) - 0.5) / error

    def cannot_reach(self, other: "Descent") -> bool:
        low, middle, high = quantiles(self._latest, 25, 50, 75)
        (goal,) = quantiles(other._latest, 50)
        return self.window.width < c.COMMITTED and middle - c.REACH * (high - low) > goal


class Descents:
    """One run's best window, and the one that draws the probes now."""

    def __init__(self, first: Window, now: float) -> None:
        self.best = self.current = Descent(first)
        self._reviewed, self._is_worth_trying = now, True

    @property
    def is_trying(self) -> bool:
        return self.current is not self.best

    def review(self, values: Floats, now: float) -> None:
        """After each generation, decide which window has the next."""
        best, current = self.best, self.current
        current.note(values, now - self._reviewed)
        self._reviewed, spare = now, 1 - now - max(c.LAST_PART, best.age)
        if current is best:
            if best.settled and self._is_worth_trying and spare > c.ROOM_FOR_ANOTHER * best.age:
                self.current = Descent(best.window.another())
        elif (lead := current.lead_over(best)) > c.CLEAR_LEAD:
            self.best = current
        elif spare < 0 or (current.settled and lead > -c.CLEAR_LEAD):
            # After a tie, samples are better spent on finding the bottom than on more trials.
            self.current, self._is_worth_trying = best, False
        elif current.settled or current.cannot_reach(best):
            self.current = Descent(best.window.another())

    def jump(self, point: Floats) -> None:
        """The swarm has found a lower place."""
        self.best.window.jump(point)
        self.best = self.current = Descent(self.best.window)
