"""The server is its own first visitor, so that every page's opening is ready for the class."""

import gc
import time

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.exceptions import ConnectionClosed, WebSocketException
from websockets.sync.client import ClientConnection, connect
from websockets.typing import Subprotocol

from pso_app.pool import shared_pool

ADDRESSES = (
    *("", "lessons", "stagnation", "compare", "papers", "scattering", "reference"),
    *(f"?resampling={method}" for method in ("ue", "ocba", "equal", "pooled")),
)
"""Every page, and then the methods that a teacher tries first."""
_PATIENCE_SECONDS, _POLL_SECONDS = 120, 0.1
_OBJECTS_A_COLLECTION = 10_000
_PROTOCOL = Subprotocol("streamlit")


def prepare(url: str) -> None:
    """Visit `url`, which this process serves. Stay on each page until its work is done."""
    try:
        for address in ADDRESSES:
            with _connected(url) as socket:
                _open(socket, address)
                if shared_pool().wait_for_quick_work(_PATIENCE_SECONDS):  # which it has yet to draw
                    _open(socket, address)
    except ConnectionClosed:  # The server is stopping.
        return
    except (OSError, WebSocketException) as error:
        print(f"The pages were not prepared ({error}); first visits will be slow.", flush=True)
        return
    gc.collect()
    gc.freeze()  # Collections would otherwise stop every visitor to look through the libraries.
    gc.set_threshold(_OBJECTS_A_COLLECTION)  # Fewer of them, too.
    print("Every page is ready.", flush=True)


def _connected(url: str) -> ClientConnection:
    stream = url.replace("http", "ws", 1) + "/_stcore/stream"
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while True:
        try:
            return connect(stream, subprotocols=[_PROTOCOL], proxy=None, max_size=None)
        except ConnectionRefusedError:  # It is still starting.
            if time.monotonic() > deadline:
                raise
            time.sleep(_POLL_SECONDS)


def _open(socket: ClientConnection, address: str) -> None:
    request = BackMsg()
    request.rerun_script.page_name, _, request.rerun_script.query_string = address.partition("?")
    socket.send(request.SerializeToString())
    while True:
        message = ForwardMsg.FromString(socket.recv(_PATIENCE_SECONDS, decode=False))
        finished = message.HasField("script_finished")
        if finished and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
            return
