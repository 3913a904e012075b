"""A budget spent in rounds: which search proposes them, and when the answer is checked."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from pso_core.arrays import Floats, Ints
from pso_core.optimize.frugal import FrugalSearch
from pso_core.optimize.searches import Search, SwarmSearch
from pso_core.optimize.space import Space
from pso_core.settings import Settings

POOLING_BUDGET = 500
"""Below this, a window has too few generations to be of use."""
FRUGAL_BUDGETS, FRUGAL_DIMENSIONS = range(30, POOLING_BUDGET), 10
REPEATS = 3
"""Samples that a small budget spends on learning whether there is noise."""
UNASKED = -1

Role = Literal["search", "check", "own"]


def noisy_step(budget: int) -> float:
    """The samples of a step under noise: one to three steps fill a window's generation."""
    return min(max(0.33 * math.sqrt(budget), 25), 100)


class Samples(NamedTuple):
    points: Floats
    values: Floats
    places: Ints
    """In the round that asked for them, or UNASKED."""
    role: Role


@dataclass
class Round:
    points: Floats

    def __post_init__(self) -> None:
        self.values = np.full(len(self.points), np.nan)
        self.told = np.zeros(len(self.points), dtype=bool)


class Campaign:
    """Points and values are the user's; a search sees a plain box, in which lower is better."""

    def __init__(
        self, space: Space, budget: int, seed: int, sign: float, settings: Mapping[str, object]
    ) -> None:
        self.space, self.budget, self.seed = space, budget, seed
        self.sign, self.settings = sign, settings
        self.ledger: list[Samples] = []
        self.spent = 0
        self.check: Round | None = None
        self.check_began = 0
        self._noisy = self._repeating = False
        self._repeated: Floats = np.empty(0)
        self._earlier_steps = 0
        self._begin_search(space.x0)

    @property
    def steps(self) -> int:
        return self._earlier_steps + self._search.steps

    @property
    def round(self) -> Round:
        return self.check or self._round

    @property
    def waiting(self) -> Ints:
        """The places in the round that still need a value."""
        return np.flatnonzero(~self.round.told)[: None if self.check else max(self._left, 0)]

    @property
    def values(self) -> Floats:
        return np.concatenate([np.empty(0), *(samples.values for samples in self.ledger)])

    @property
    def points(self) -> Floats:
        none = np.empty((0, len(self.space.bounds)))
        return np.concatenate([none, *(samples.points for samples in self.ledger)])

    def answer(self) -> tuple[Floats, float]:
        """The best point so far, and the value that the search believes it to have."""
        if self.check:
            return self.check.points[0].copy(), self._believed
        told = self._round.told & (not self._repeating)
        point, believed = self._search.answer(self.sign * self._round.values, told)
        return self.space.from_box(point), self.sign * believed

    def fill(self, places: Ints, points: Floats, values: Floats) -> None:
        """Take values for places in the round, and go on to the next if it is whole."""
        self.note(Samples(points, values, places, "check" if self.check else "search"))
        self.round.values[places], self.round.told[places] = values, True
        if not self.check and self._round.told.all():
            self._end_round()
        self.check_if_spent()

    def offer(self, point: Floats, value: float) -> None:
        """Take a sample that was not asked for."""
        self.note(samples := Samples(point[None], np.array([value]), np.array([UNASKED]), "own"))
        self._search.offer(self.space.to_box(samples.points), self.sign * samples.values)

    def note(self, samples: Samples) -> None:
        self.ledger.append(samples)
        self.spent += len(samples.values)

    def check_if_spent(self) -> None:
        if not len(self.waiting):
            self.stop()

    def stop(self) -> None:
        if not self.check:
            self.begin_check(*self.answer())

    def begin_check(self, answer: Floats, believed: float) -> None:
        self.check = Round(np.tile(answer, (self._checks, 1)))
        self.check_began, self._believed = self.spent, believed

    def extend(self, budget: int) -> None:
        answer, method, left = self.answer()[0], self._method(), self._left
        self.budget = budget
        if self._left <= 0 and self.check:
            return  # too little to search with and then check again
        self.check = None
        if self._method() != method:
            self.start_again(answer, self.steps)
        else:
            self._search.extend(self._left - left)
            if self._round.told.all():
                self._propose()
        self.check_if_spent()

    def start_again(self, answer: Floats, steps: int) -> None:
        """A new search of what is left of the budget, which is told every sample so far."""
        self._earlier_steps, self._repeating = steps, False
        self._begin_search(answer)

    @property
    def _checks(self) -> int:
        return min(max(self.budget // 20, 2), 200)

    @property
    def _left(self) -> int:
        return self.budget - self._checks - self.spent

    @property
    def _may_be_frugal(self) -> bool:
        small = self.budget in FRUGAL_BUDGETS and len(self.space.lower) <= FRUGAL_DIMENSIONS
        return small and not self.settings

    def _method(self) -> dict[str, object] | None:
        """The swarm's settings; None for the Gaussian process."""
        if self._noisy and self._may_be_frugal:
            return None
        usual = "pooled" if self.budget >= POOLING_BUDGET else "none"
        return {"resampling": usual} | dict(self.settings)

    def _begin_search(self, start: Floats | None) -> None:
        space, method = self.space, self._method()
        self._search: Search
        if method is None:
            self._search = FrugalSearch(space.lower, space.upper, self.seed)
        else:
            seed = (self.seed + self.spent) % 2**53  # a second swarm must not retrace the first
            plan = self._step() | {"budget": max(self._left, 1), "seed": seed}
            first = None if start is None else space.to_box(start)
            self._search = SwarmSearch(
                space.lower, space.upper, first, Settings.parse(plan | method)
            )
        if self.spent:
            self._search.offer(space.to_box(self.points), self.sign * self.values)
        self._propose()

    def _step(self) -> dict[str, object]:
        """Under noise the window does the work, and short steps give it more generations."""
        if not self._noisy:
            return {"swarm_size": min(max(self.budget // 100, 10), 20)}
        samples = noisy_step(self.budget)
        particles = max(math.ceil(samples / 10), 4)
        return {"swarm_size": particles, "samples": samples / particles}

    def _propose(self) -> None:
        self._round = Round(self.space.from_box(self._search.propose()))

    def _end_round(self) -> None:
        ended, was_first = self._round, self.steps == 0
        if self._repeating:
            noisy = bool((np.abs(ended.values - self._repeated) > 0).any())
        else:
            self._search.learn(self.sign * ended.values)
            noisy = self._search.pools and not {"swarm_size", "changes"} & self.settings.keys()
        self._repeating = was_first and self._may_be_frugal and not self._noisy
        if self._repeating:
            usable = np.where(np.isfinite(ended.values), ended.values, np.nan)
            best = np.argsort(self.sign * usable, kind="stable")[:REPEATS]
            self._round, self._repeated = Round(ended.points[best]), usable[best]
        elif noisy and not self._noisy and self._left > self.budget / 2:
            self._round, self._noisy = Round(ended.points[:0]), True
            self.start_again(self.answer()[0], self.steps)
        elif self._left > 0:
            self._propose()
