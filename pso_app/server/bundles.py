"""A short rerun reaches the browser in one piece.

Streamlit sends each element as it is made. For each, the browser renders the whole page again, and
the server looks through every visitor's queue. It has no setting for this.
"""

import asyncio
from functools import cache
from typing import Any

from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.runtime.app_session import AppSession

HOLD_SECONDS = 0.1
"""After this, a rerun shows what it has so far."""

# Only the event loop's thread comes here.
_held: dict[AppSession, asyncio.TimerHandle] = {}
_enqueue, _flush = AppSession._enqueue_forward_msg, AppSession.flush_browser_queue


@cache
def bundle_reruns() -> None:
    sessions: Any = AppSession
    sessions._enqueue_forward_msg, sessions.flush_browser_queue = _hold, _unless_held


def _hold(session: AppSession, message: ForwardMsg) -> None:
    if message.HasField("new_session") and session not in _held:
        _held[session] = asyncio.get_running_loop().call_later(HOLD_SECONDS, _let_go, session)
    if session not in _held:
        _enqueue(session, message)
        return
    session._browser_queue.enqueue(message)
    if message.HasField("script_finished"):
        _let_go(session)


def _let_go(session: AppSession) -> None:
    _held.pop(session).cancel()
    if wake_sender := session._message_enqueued_callback:
        wake_sender()


def _unless_held(session: AppSession) -> list[ForwardMsg]:
    return [] if session in _held else _flush(session)
