"""Taking turns, and the room's invitation."""

import asyncio
import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest.mock import Mock

import pytest
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.runtime.forward_msg_queue import ForwardMsgQueue
from streamlit.testing.v1 import AppTest

from pso_app.process import Process
from pso_app.server import bundles, relief, turns
from pso_app.server.invitation import ROOM_ADDRESS
from pso_app.server.turns import LINE, Line

APP = Path(__file__).parents[2] / "app.py"


def queued(line, work):
    """Start a visitor, and return once it has its place in the line."""

    def visit():
        with line.turn():
            work()

    last, thread = line._last, threading.Thread(target=visit, daemon=True)
    thread.start()
    while line._last is last:
        time.sleep(0.001)
    return thread


def test_visitors_go_one_at_a_time_in_the_order_they_came(monkeypatch):
    monkeypatch.setattr(turns, "LONGEST_TURN", 60)
    line, served = Line(), []
    with line.turn():
        threads = [queued(line, lambda k=k: served.append(k)) for k in range(8)]
        with line.turn():  # A fragment within its page does not queue again.
            assert not served
    for thread in threads:
        thread.join(30)
    assert served == list(range(8))


@pytest.mark.parametrize("gives_way", [True, False])
def test_nobody_holds_up_the_line(gives_way, monkeypatch):
    monkeypatch.setattr(turns, "LONGEST_TURN", 600 if gives_way else 0.01)
    line, served = Line(), threading.Event()
    with line.turn():
        queued(line, served.set)
        if gives_way:
            line.give_way()
        assert served.wait(30)


def test_a_failure_ends_its_turn(monkeypatch):
    monkeypatch.setattr(turns, "LONGEST_TURN", 600)
    line, served = Line(), threading.Event()
    with pytest.raises(ZeroDivisionError), line.turn():
        queued(line, served.set)
        raise ZeroDivisionError
    assert served.wait(30)


def whose(question, progress):
    if question == "fail":
        raise ValueError("as asked")
    return os.getpid()


def test_a_run_goes_to_another_process_only_while_others_wait(monkeypatch):
    def with_someone_behind(question):
        with LINE.turn():
            queued(LINE, lambda: None)
            return relief.wherever_free(whose, question)

    monkeypatch.setattr(relief, "WARM_UPS", ["none"])
    monkeypatch.setattr(relief, "_process", Process(0))
    monkeypatch.setenv("PYTHONPATH", str(APP.parent))
    assert with_someone_behind("") == os.getpid()  # Nobody waits for the process to start.
    with relief._free:
        assert not relief._process.cold
    assert with_someone_behind("") != os.getpid()
    with LINE.turn():
        assert relief.wherever_free(whose, "") == os.getpid()
    with pytest.raises(ValueError, match="as asked"):
        with_someone_behind("fail")
    relief._process.clear_away()


def reference():
    return AppTest.from_file(APP, default_timeout=120).switch_page("pages/reference.py").run()


def test_a_visitor_who_has_waited_is_told_that_the_server_is_busy(monkeypatch):
    assert not reference().toast
    monkeypatch.setattr(turns, "BUSY_SECONDS", -1)
    assert "busy" in reference().toast[0].value


def test_only_a_server_for_a_room_invites(monkeypatch):
    monkeypatch.delenv(ROOM_ADDRESS, raising=False)
    app = AppTest.from_file(APP, default_timeout=120).run()
    assert "Invite" not in [button.label for button in app.button]
    monkeypatch.setenv(ROOM_ADDRESS, "http://room.test:8501/")
    app.query_params["sigma"] = "2"
    next(button for button in app.run().button if button.label == "Invite").click().run()
    assert app.code[0].value == "http://room.test:8501"
    assert app.image[-1].proto.imgs[0].alt.endswith("http://room.test:8501/?sigma=2")


@pytest.mark.parametrize("is_short", [True, False])
def test_a_rerun_is_held_until_it_ends_or_has_taken_too_long(is_short, monkeypatch):
    monkeypatch.setattr(bundles, "HOLD_SECONDS", 60 if is_short else 0)
    session, messages = Mock(_browser_queue=ForwardMsgQueue()), [ForwardMsg(new_session={})]

    async def rerun():
        bundles._hold(session, messages[0])
        assert not bundles._unless_held(session) and not session._message_enqueued_callback.called
        if is_short:
            messages.append(ForwardMsg(script_finished=ForwardMsg.FINISHED_SUCCESSFULLY))
            bundles._hold(session, messages[1])
        await asyncio.sleep(0.01)

    with ThreadPoolExecutor() as thread:  # Playwright may have a loop running in this one.
        thread.submit(asyncio.run, rerun()).result()
    session._message_enqueued_callback.assert_called_once()
    assert bundles._unless_held(session) == messages
