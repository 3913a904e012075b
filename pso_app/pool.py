"""The bounded pool for long work: two low-priority processes and a queue. It knows no screen.

One process takes only quick jobs, so a long study never holds up a page that is opening.
"""

import pickle
import threading
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Literal

from pso_app.caches import SharedCache
from pso_app.process import Process
from pso_core.errors import InputError

MAX_WAITING = 64
MAX_SECONDS = 15 * 60
QUICK_NICENESS, LONG_NICENESS = 4, 19
WARM_UPS = ("none", "ocba", "ue", "pooled")
CACHE_BYTES = 32_000_000
PATIENCE_SECONDS = 1.5
"""How long an unwanted job has to stop by itself before its process is ended."""

State = Literal["waiting", "running", "done", "failed", "stopped"]


@dataclass(eq=False)
class Job:
    order: bytes
    quick: bool
    key: Hashable
    """Jobs with the same key are one job. None keeps a job private."""
    spare_time: bool = False
    """Nobody has asked for it: it runs when no quick job waits, and gives way when one does."""
    watchers: dict[Hashable, Callable[[], bool]] = field(default_factory=dict)
    """Who waits for the job, and how to tell whether they are still there."""
    state: State = "waiting"
    share: float = 0.0
    answer: object = None
    error: str = ""
    size: int = 0
    deadline: float = float("inf")
    """When its process is ended, if it is still running."""

    @property
    def over(self) -> bool:
        return self.state not in ("waiting", "running")


class _Lane(Process):
    def __init__(self, quick_only: bool) -> None:
        super().__init__(QUICK_NICENESS if quick_only else LONG_NICENESS)
        self.quick_only = quick_only
        self.job: Job | None = None

    @property
    def taken(self) -> bool:
        return self.job is not None and not self.job.spare_time

    def run(self, job: Job, may_go_on: Callable[[Job], bool]) -> tuple[State, bytes | str]:
        def go_on(share: float) -> bool:
            job.share = share
            return bool(job.watchers) and may_go_on(job)

        if ending := self.do(job.order, go_on):
            return ending
        if time.monotonic() >= job.deadline:
            return "failed", f"The work was stopped: it took over {MAX_SECONDS // 60} minutes."
        return "failed", "The work ended unexpectedly, perhaps for lack of memory."


class Pool:
    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._waiting: list[Job] = []
        self._finished: SharedCache[Job] = SharedCache(lambda job: job.size, CACHE_BYTES)
        self._lanes = _Lane(quick_only=True), _Lane(quick_only=False)
        self._closed = False
        for lane in self._lanes:
            threading.Thread(target=self._serve, args=(lane,), daemon=True).start()
        threading.Thread(target=self._supervise, daemon=True).start()

    def submit(
        self, job: Job, watcher: Hashable, present: Callable[[], bool] = lambda: True
    ) -> Job:
        """Queue a job. Returns it, or the job with its key that is already queued or done."""
        with self._changed:
            if done := self._finished.get(job.key):
                return done
            twins = (j for j in self._active() if j.watchers and j.key == job.key)
            if job.key is not None and (twin := next(twins, None)):
                job = twin
            elif not job.spare_time and len(self._urgent()) >= MAX_WAITING:
                raise InputError(f"The queue is full ({MAX_WAITING} jobs). Try again in a minute.")
            else:
                self._waiting.append(job)
                self._changed.notify_all()
            job.watchers[watcher] = present
            return job

    def leave(self, job: Job, watcher: Hashable) -> None:
        """Stop waiting for a job. It is dropped once nobody waits for it."""
        with self._changed:
            job.watchers.pop(watcher, None)
            if job.watchers or job.over:
                return
            if job.state == "waiting":
                self._waiting.remove(job)
                job.state = "stopped"
                self._changed.notify_all()
            job.deadline = min(job.deadline, time.monotonic() + PATIENCE_SECONDS)

    def ahead_of(self, job: Job) -> int:
        """How many jobs go before this one."""
        with self._changed:
            if job not in (urgent := self._urgent()):
                return 0
            earlier = urgent[: urgent.index(job)]
            running = self._lanes[0 if job.quick else 1].taken
            return running + sum(other.quick or not job.quick for other in earlier)

    def wait_for(self, job: Job, seconds: float | None = None) -> None:
        with self._changed:
            self._changed.wait_for(lambda: job.over, seconds)

    def wait_for_quick_work(self, seconds: float) -> bool:
        """Returns whether there was any."""

        def is_done() -> bool:
            return not any(job.quick for job in self._active())

        with self._changed:
            had_work = not is_done()
            self._changed.wait_for(is_done, seconds)
            return had_work

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()
        for lane in self._lanes:
            lane.kill()

    def _active(self) -> list[Job]:
        return [lane.job for lane in self._lanes if lane.job] + self._waiting

    def _next_for(self, lane: _Lane) -> Job | None:
        if lane.quick_only:
            quick = (job for job in self._waiting if job.quick)
            return min(quick, key=lambda job: job.spare_time, default=None)
        return next((job for job in self._urgent() if not job.quick or self._lanes[0].taken), None)

    def _urgent(self) -> list[Job]:
        return [job for job in list(self._waiting) if not job.spare_time]

    def _may_go_on(self, job: Job) -> bool:
        return not (job.spare_time and any(other.quick for other in self._urgent()))

    def _serve(self, lane: _Lane) -> None:
        while not self._closed:
            if lane.quick_only and lane.cold:
                self._warm(lane)
            with self._changed:
                self._changed.wait_for(lambda: self._closed or self._next_for(lane))
                if self._closed or (job := self._next_for(lane)) is None:
                    break
                self._waiting.remove(job)
                lane.job, job.state, job.deadline = job, "running", time.monotonic() + MAX_SECONDS
                self._changed.notify_all()
            self._finish(lane, job, *lane.run(job, self._may_go_on))
            if not job.quick:
                lane.clear_away()  # gives back the memory that a long job took
        lane.clear_away()

    def _warm(self, lane: _Lane) -> None:
        """In stages, so that a real job waits for one of them at most."""
        for resampling in WARM_UPS:
            if not self._closed and not any(job.quick for job in list(self._waiting)):
                lane.warm(resampling)

    def _finish(self, lane: _Lane, job: Job, state: State, content: bytes | str) -> None:
        if isinstance(content, bytes):
            try:
                job.answer, job.size = pickle.loads(content), len(content)
            except Exception as error:  # or this lane's thread would end, and its queue stand
                state, job.error = "failed", f"The result could not be read ({error!r})."
        elif state == "failed":
            job.error = content
        with self._changed:
            self._changed.notify_all()
            if state == "stopped" and job.spare_time and job.watchers:  # it gave way
                lane.job, job.state = None, "waiting"
                self._waiting.insert(0, job)
                return
            lane.job, job.state, job.order = None, state, b""
            job.watchers.clear()
            if state == "done" and job.key is not None:
                self._finished.keep(job.key, job)

    def _supervise(self) -> None:
        while not self._closed:
            time.sleep(0.25)
            with self._changed:
                self._changed.wait_for(lambda: self._closed or self._active())
                for job in self._active():
                    for watcher, present in list(job.watchers.items()):
                        if not present():
                            self.leave(job, watcher)
                for lane in self._lanes:
                    if lane.job and time.monotonic() >= lane.job.deadline:
                        lane.kill()


_pool: Pool | None = None
_making = threading.Lock()


def shared_pool() -> Pool:
    """The server's one pool. The first call starts a worker, and returns without waiting for it."""
    global _pool
    with _making:
        _pool = _pool or Pool()
        return _pool
