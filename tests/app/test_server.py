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
from streamlit.runtime.scriptrunner import ScriptRunnerEvent
from streamlit.testing.v1 import AppTest

from pso_app.process import Process
from pso_app.server import bundles, relief, turns
from pso_app.server.film_first import FilmFirst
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


def on_an_event_loop(work):
    with ThreadPoolExecutor() as thread:  # Playwright may have a loop running in this one.
        thread.submit(asyncio.run, work()).result()


@pytest.mark.parametrize("ending", ["finishes", "takes long", "is replaced"])
def test_a_rerun_is_held_until_it_ends(ending, monkeypatch):
    monkeypatch.setattr(bundles, "HOLD_SECONDS", 0 if ending == "takes long" else 60)
    session, element = Mock(_browser_queue=ForwardMsgQueue()), ForwardMsg(delta={})
    session._call_soon_on_event_loop = lambda call: call()

    def handle(runner, event, forward_msg=None):
        session._scriptrunner = None  # or a timer would go on waking the sender
        if forward_msg:
            session._browser_queue.enqueue(forward_msg)

    session._handle_scriptrunner_event_on_event_loop = handle

    async def rerun():
        bundles._rerun(session)
        bundles._hold(session, None, ScriptRunnerEvent.ENQUEUE_FORWARD_MSG, forward_msg=element)
        assert session._browser_queue.is_empty() and not session._message_enqueued_callback.called
        if ending == "finishes":
            bundles._hold(session, None, ScriptRunnerEvent.SHUTDOWN)
        elif ending == "is replaced":
            bundles._rerun(session)
        else:
            await asyncio.sleep(0.01)

    on_an_event_loop(rerun)
    session._message_enqueued_callback.assert_called_once()
    assert session._browser_queue.flush() == [element]


def bundle(run, place=(0, 1), fragments=("stage",), ending="FINISHED_FRAGMENT_RUN_SUCCESSFULLY"):
    """A whole rerun's messages. It has a player unless `place` is None."""
    identity = {"run": {"script_run_id": run, "fragment_ids": fragments}}
    player = {"new_element": {"bidi_component": {"component_name": "swarm_player"}}}
    return [
        ForwardMsg(new_session={}, metadata=identity),
        ForwardMsg(session_status_changed={"script_is_running": True}),
        ForwardMsg(delta={"add_block": {}}),
        ForwardMsg(page_info_changed={"query_string": "sigma=2"}),
        ForwardMsg(delta=player if place else {}, metadata={"delta_path": place}),
        ForwardMsg(script_finished=ending, metadata=identity),
        ForwardMsg(session_status_changed={}),
    ]


def test_a_film_goes_ahead_where_the_page_has_its_player():
    order, page = FilmFirst(), bundle("a", fragments=(), ending="FINISHED_SUCCESSFULLY")
    assert order.split(page) == (page, [])
    for run in "bc":
        start, _, block, address, film, end, _ = move = bundle(run)
        assert order.split(move) == ([start, film, address], [block, end])


@pytest.mark.parametrize(
    ("before", "now"),
    [
        pytest.param([bundle("b", place=None)], bundle("c"), id="the player has gone"),
        pytest.param([], bundle("c", place=(0, 2)), id="it has moved"),
        pytest.param([bundle("b")[:3]], bundle("c"), id="another rerun has begun"),
        pytest.param([bundle("b", ending="FINISHED_EARLY_FOR_RERUN")], bundle("c"), id="cut short"),
        pytest.param([], bundle("a"), id="the first has not left yet"),
        pytest.param([], bundle("a") + bundle("c"), id="two at once"),
        pytest.param([], bundle("c")[2:], id="the start has been sent"),
        pytest.param([], bundle("c", fragments=()), id="a whole page"),
    ],
)
def test_a_film_keeps_its_turn_wherever_the_page_may_have_no_place_for_it(before, now):
    order = FilmFirst()
    for earlier in [bundle("a"), *before]:
        order.split(earlier)
    assert order.split(now) == (now, [])
