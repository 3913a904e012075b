"""A rerun's elements reach the browser in a few bundles.

Streamlit sends each element as it is made. For each, the script's thread wakes the server's, the
server looks through every visitor's queue, and the browser renders the whole page again. It has no
setting for this, so three of its private methods are replaced here.
"""

import asyncio
from collections import deque
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any
from weakref import WeakKeyDictionary

from streamlit.proto.ClientState_pb2 import ClientState
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.NewSession_pb2 import NewSession
from streamlit.runtime.app_session import AppSession, _set_run_identity
from streamlit.runtime.scriptrunner import ScriptRunner, ScriptRunnerEvent

from pso_app.server.film_first import HEAD_START_SECONDS, FilmFirst

HOLD_SECONDS = 0.1
"""This often, a rerun shows what it has so far."""
_ENDINGS = ScriptRunnerEvent.SCRIPT_STOPPED_FOR_RERUN, ScriptRunnerEvent.SHUTDOWN

_Event = tuple[ScriptRunner, ScriptRunnerEvent, dict[str, Any]]


@dataclass
class _Outbox:
    events: deque[_Event] = field(default_factory=deque)
    order: FilmFirst = field(default_factory=FilmFirst)
    behind_the_film: list[ForwardMsg] = field(default_factory=list)
    timer: asyncio.TimerHandle | None = None
    preamble: NewSession | None = None


_outboxes = WeakKeyDictionary[AppSession, _Outbox]()
_fresh_preamble = AppSession._create_new_session_message
# The script that calls `bundle_reruns` reports to this method, and holds it only weakly.
_unbundled = AppSession._on_scriptrunner_event


@cache
def bundle_reruns() -> None:
    sessions: Any = AppSession
    sessions._handle_rerun_script_request = _rerun
    sessions._on_scriptrunner_event = _hold
    sessions._create_new_session_message = _preamble


def _hold(
    session: AppSession, runner: ScriptRunner, event: ScriptRunnerEvent, **details: Any
) -> None:
    """This runs in the script's thread, and all the others in the server's."""
    _outbox(session).events.append((runner, event, details))
    if event in _ENDINGS:
        session._call_soon_on_event_loop(partial(_deliver, session))


def _rerun(session: AppSession, request: ClientState | None = None) -> None:
    _deliver(session)  # Once a script has been replaced, Streamlit ignores what it made.
    session.request_rerun(request)
    _come_back(session)


def _deliver(session: AppSession) -> None:
    outbox, queue = _outbox(session), session._browser_queue
    wake_sender, session._message_enqueued_callback = session._message_enqueued_callback, None
    try:
        while outbox.behind_the_film:
            queue.enqueue(outbox.behind_the_film.pop(0))
        if outbox.events:
            while outbox.events:
                runner, event, details = outbox.events.popleft()
                session._handle_scriptrunner_event_on_event_loop(runner, event, **details)
            ahead, outbox.behind_the_film = outbox.order.split(queue.flush())
            for message in ahead:
                queue.enqueue(message)
    finally:
        session._message_enqueued_callback = wake_sender
    if wake_sender and not queue.is_empty():
        wake_sender()
    _come_back(session)


def _come_back(session: AppSession) -> None:
    """Deliver again in a moment, if more is to come."""
    outbox, later = _outbox(session), asyncio.get_running_loop().call_later
    if outbox.timer:
        outbox.timer.cancel()
    if outbox.behind_the_film:
        outbox.timer = later(HEAD_START_SECONDS, _deliver, session)
    elif session._scriptrunner:
        outbox.timer = later(HOLD_SECONDS, _deliver, session)


def _preamble(session: AppSession, page: str, run: Any, pages: Any = None) -> ForwardMsg:
    """Every rerun begins with the whole theme. For a fragment's, the last one is good enough."""
    outbox = _outbox(session)
    if outbox.preamble is None or not run.fragment_ids:
        message = _fresh_preamble(session, page, run, pages)
        outbox.preamble = message.new_session
    else:
        message = ForwardMsg(new_session=outbox.preamble)
        message.new_session.page_script_hash = page
        _set_run_identity(message, run)
    return message


def _outbox(session: AppSession) -> _Outbox:
    return _outboxes.get(session) or _outboxes.setdefault(session, _Outbox())
