"""The step loop: move, sample, decide."""

import sys
from collections.abc import Callable

import numpy as np

from pso_core.arrays import Bools, Floats, Ints
from pso_core.compiled import Ready, repeat
from pso_core.errors import InputError
from pso_core.motion.flight import BOUNDARIES, TOP_SPEED, fly
from pso_core.motion.inertia import INERTIAS
from pso_core.motion.starts import launch
from pso_core.motion.stopping import STOPS
from pso_core.motion.topologies import TOPOLOGIES
from pso_core.motion.variants import VARIANTS, Moment, Steering
from pso_core.problems import Problem, problem_of
from pso_core.registry import bound
from pso_core.sampling.candidates import SKIP, Candidates
from pso_core.sampling.decisions import make_decisions
from pso_core.sampling.samplers import SAMPLERS, in_turn
from pso_core.sampling.simulator import Simulator
from pso_core.settings import Settings
from pso_core.streams import Purpose, Uniforms

Watcher = Callable[[], object]


def _unwatched() -> None:
    pass


class Swarm:
    """`runs` independent swarms, with seeds `settings.seed`, `settings.seed + 1`, …

    Every array has a leading axis of runs. A swarm can be pickled at any time and continued.
    `problem` replaces the settings' test function with your own.
    """

    def __init__(self, settings: Settings, runs: int = 1, problem: Problem | None = None) -> None:
        if settings.algorithm != "pso":
            raise InputError(f"{settings.algorithm} is not a swarm; run it with study()")
        if runs < 1:
            raise InputError(f"runs must be at least 1, not {runs}")
        self.settings = settings
        self.problem = problem_of(settings) if problem is None else problem
        self.steps = 0
        self.evaluations: Ints = np.zeros(runs, dtype=np.int64)

        n, seeds = settings.swarm_size, range(settings.seed, settings.seed + runs)
        self._motion = Uniforms(seeds, Purpose.MOTION)
        positions, self.velocities = bound(launch, vars(settings))(self.problem, self._motion)
        probes = max(SAMPLERS[now.resampling].probes(n) for _, now in settings.phases)
        self.candidates = Candidates(positions, probes)
        self._simulator = Simulator(settings.noise, self.problem, seeds, self.candidates)
        self.leaders: Ints = np.zeros((runs, n), dtype=np.int64)
        self.best: Ints = np.full(runs, n)
        """The slot of the candidate that each run believes best."""
        self.running: Bools = np.ones(runs, dtype=bool)
        """The runs that had budget left, and had not stopped, when the latest step began."""
        self.stopped: Bools = np.zeros(runs, dtype=bool)
        """The runs that the stopping rule has ended."""
        watch = STOPS[settings.stop].watch
        self._may_stop = watch(self.problem, settings.tolerance) if watch else None
        self._next_look = 0
        """Until this step, no setting changes and no run can end."""
        self._seeds, self._phases = seeds, dict(settings.phases[1:])

        # What the latest step did, for whoever records it.
        self.outcomes: Bools = np.zeros((runs, 4, n), dtype=bool)
        self.inertia: Floats = np.full(runs, np.nan)
        self.steering = Steering(np.full((1, 1, 2), np.nan))
        self.pulls: Floats | None = None
        """Filled in once it is given room: the three terms of each move, (runs, 3, n, d)."""

        self._prepare_to_move()
        self._prepare_to_decide()
        self._take_up(settings.at(1), new_sampler=True)

    @property
    def finished(self) -> bool:
        if self.steps < self._next_look:
            return False
        is_last = self.settings.budget is None and self.steps >= self.settings.iterations
        return is_last or not self._still_running().any()

    @property
    def best_position(self) -> Floats:
        """Each run's answer so far, (runs, d)."""
        return self.candidates.points[np.arange(len(self.best)), self.best]

    @property
    def believed_value(self) -> Floats:
        return self.candidates.mean[np.arange(len(self.best)), self.best]

    @property
    def true_value(self) -> Floats:
        return self.candidates.true[np.arange(len(self.best)), self.best]

    def run(self) -> "Swarm":
        self.take_steps()
        return self

    def step(self, before_deciding: Watcher | None = None) -> None:
        """One step of every run; nothing once finished. The first samples the start positions."""
        self.take_steps(before_deciding or _unwatched, last_step=self.steps + 1)

    @np.errstate(all="ignore")  # Overflow and NaN are ordinary: such points lose every comparison.
    def take_steps(
        self,
        before_deciding: Watcher = _unwatched,
        after_deciding: Watcher = _unwatched,
        last_step: int = sys.maxsize,
    ) -> None:
        """Take step after step, and let someone look in."""
        while self.steps < last_step and not self.finished:
            self.move()
            self.sample()
            before_deciding()
            self.decide()
            after_deciding()
            if self._has_routine and self.steps > 1:
                self._repeat(min(self._next_look, last_step), before_deciding, after_deciding)

    def move(self) -> None:
        """Fly every particle, and forget the samples of the place that it has left."""
        if self.steps >= self._next_look:
            self._look_ahead()
        if self.steps > 1 and self.is_steady:
            self._draw()
            self._fly()
        elif self.steps > 0:
            self._steer_and_fly()
        self._planned = 0
        self.candidates.begin_step()
        self.sampler.begin_step(self.candidates, self.running)

    def sample(self) -> None:
        """Spend the step's samples in rounds. `Optimizer` takes the same rounds to its user."""
        self._simulator.prepare(self._now.sigma, self._allowance)
        while (plan := self.next_round()) is not None:
            self.absorb(plan, self._simulator.sample(plan))

    def decide(self) -> None:
        """Keep each position that seems better than its particle's best; choose the leaders."""
        known = self.candidates
        if self._veto:
            self._vetoed[:] = self._veto(known, self._now)
        self._make_decisions()
        self.sampler.end_step(known, self.running, self.best)
        if self._may_stop:
            step = known.points[:, : known.n], known.mean[:, : known.n], self.believed_value
            self.stopped |= self.running & self._may_stop(*step)
        self.steps += 1

    begin_step, end_step = move, decide  # their names in earlier releases

    def next_round(self) -> Ints | None:
        """The slots to sample next, (runs, width), or None once the step has its samples."""
        left = self._allowance - self._planned
        plan = self.sampler.plan(self.candidates, self._now, self._planned, left) if left else None
        if plan is None:
            return None
        self._planned += plan.shape[1]
        if self._may_stop:
            plan = np.where(self.stopped[:, None], SKIP, plan)
        if self._budget_is_near:
            spent = self.evaluations[:, None] + np.cumsum(plan != SKIP, axis=1)
            return np.where(spent <= (self.settings.budget or np.inf), plan, SKIP)
        return plan

    def absorb(self, plan: Ints, values: Floats) -> None:
        self.candidates.absorb(plan, values, self.evaluations)

    def _prepare_to_move(self) -> None:
        settings, (runs, n, d) = self.settings, self.velocities.shape
        variant, inertia = VARIANTS[settings.variant], INERTIAS[settings.inertia]
        self._steer = bound(variant.steer, vars(settings))
        self._weigh = bound(inertia.weight, vars(settings))
        self.is_steady = variant.steady and inertia.steady
        """`steering` and `inertia` stay as the first move leaves them."""
        walls = np.tile(np.array([self.problem.lower, self.problem.upper], dtype=float), n)
        self._limits = settings.v_max or TOP_SPEED, walls, BOUNDARIES[settings.boundary].rule
        self._r = np.empty((runs, 2 * n * d + 1))  # r1 and r2, and one for the inertia
        self._draw = self._motion.refiller(self._r)

    def _prepare_to_decide(self) -> None:
        known, oracle = self.candidates, self.settings.oracle
        neighbours = TOPOLOGIES[self.settings.topology].neighbours(known.n)
        self._vetoed = np.zeros(self.leaders.shape, dtype=bool)
        self._make_decisions = Ready(
            make_decisions, known.points, known.count, known.mean, known.m2, known.true,
            (oracle == "personal", oracle == "global"), neighbours, self.running, self._vetoed,
            self.leaders, self.best, self.outcomes,
        )  # fmt: skip

    def _repeat(self, last_step: int, before_deciding: Watcher, after_deciding: Watcher) -> None:
        """More steps like the last: the same loops, without the questions in between."""
        plan = in_turn(*self.leaders.shape, self._allowance)
        move = self._draw, self._fly, self.candidates.begin_step
        while self.steps < last_step:
            sample, steps = self._simulator.routine(plan, self.evaluations, last_step - self.steps)
            calls: list[Watcher] = [*move, *sample, before_deciding, self._make_decisions]
            watched = [call for call in (*calls, after_deciding) if call is not _unwatched]
            loops = [call for call in watched if isinstance(call, Ready)]
            if loops == watched:
                repeat(loops, steps)
                self.steps += steps
                continue
            for _ in range(steps):
                for call in calls:
                    call()
                self.steps += 1
                after_deciding()

    def _steer_and_fly(self) -> None:
        done = self._share_done()
        self.steering = self._steer(Moment(done, self._motion, self.velocities.shape))
        self._draw()
        self.inertia = self._weigh(done, self._r[:, -1])
        flight = (
            self.candidates.points, self.velocities, self.leaders,
            self.settings.constriction, self.inertia, self.steering.c, self._r,
            *self._limits, self.steering.aim_error, self.pulls,
        )  # fmt: skip
        fly(*flight)
        if self.is_steady:  # Every later step is given the same arrays.
            self._fly = Ready(fly, *flight)

    def _look_ahead(self) -> None:
        """Take up this step's settings, and see how long the swarm can go on without a look."""
        if now := self._phases.get(self.steps):
            self._take_up(now, new_sampler=now.resampling != self._now.resampling)
        self._allowance = self._pace.allowance(self.steps + 1)
        self.running[:] = self._still_running()
        whole_steps = self.settings.iterations - self.steps
        if (budget := self.settings.budget) is not None:
            whole_steps = (budget - int(self.evaluations.max())) // self._allowance
        self._budget_is_near = whole_steps < 1
        alike = 1 if self._may_stop or self._pace.growth else max(whole_steps, 1)
        self._next_look = min([self.steps + alike, *(k for k in self._phases if k > self.steps)])

    def _take_up(self, now: Settings, new_sampler: bool) -> None:
        """Go on with the settings of another phase of the run."""
        self._now, self._pace, self._vetoed[:] = now, now.pace, False
        method = SAMPLERS[now.resampling]
        self._veto = None if now.oracle == "personal" else method.veto
        self._has_routine = self.is_steady and method.is_even and self._simulator.has_routine
        if new_sampler:
            n, walled = now.swarm_size, now.boundary != "none"
            self.candidates.forget(np.s_[:, 2 * n :])
            self.sampler = method.start(self.problem, self._seeds, n, walled, now.max_evaluations)

    def _still_running(self) -> Bools:
        return (self.evaluations < (self.settings.budget or np.inf)) & ~self.stopped

    def _share_done(self) -> Floats:
        if self.settings.budget is None:
            return np.full(len(self.best), self.steps / self.settings.iterations)
        return self.evaluations / self.settings.budget
