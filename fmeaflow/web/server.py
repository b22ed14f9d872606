"""Listening on 127.0.0.1 until told to stop, and leaving nothing behind."""

import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any

from werkzeug.serving import WSGIRequestHandler, make_server

import fmeaflow
from fmeaflow.web.choices import Choices
from fmeaflow.web.reuse import leave_notice, running_port
from fmeaflow.web.routes import create_app
from fmeaflow.web.workspace import Workspace

HOST = "127.0.0.1"
DEFAULT_PORT = 8765
_TICK_SECONDS = 0.15
# Logging off and shutting down have the numbers after it.
_CONSOLE_CLOSED = 2


class _QuietHandler(WSGIRequestHandler):
    def log(self, type: str, message: str, *args: Any) -> None:
        """Log nothing. The page asks several times a second, which would flood the terminal."""


def run(source: Path | None, reading: Mapping[str, Any], port: int | None, announce: Callable[[str], None]) -> None:
    """Serve until Ctrl+C or a request to end. `reading` is for `source`, or without one for each dropped file."""
    with _stop_requests() as stop_requests, serving(source, reading, port) as address:
        announce(address)
        while not stop_requests:
            time.sleep(_TICK_SECONDS)


def running_address(source: Path | None, reading: Mapping[str, Any], port: int | None) -> str | None:
    """Find the address of a server that this user has started with the same arguments, if it still runs."""
    found_port = running_port(_request(source, reading, port), HOST)
    return None if found_port is None else f"http://{HOST}:{found_port}/"


def _request(source: Path | None, reading: Mapping[str, Any], port: int | None) -> str:
    return repr((fmeaflow.__version__, source and source.resolve(), sorted(reading.items()), port))


@contextmanager
def serving(source: Path | None, reading: Mapping[str, Any], port: int | None) -> Iterator[str]:
    """Serve within the block, which gets the page's address. Raises `OutputError` if the server cannot start."""
    request = _request(source, reading, port)
    with ExitStack() as stack:
        listener = stack.enter_context(_listen(port))
        port = listener.getsockname()[1]
        try:
            folder = stack.enter_context(fmeaflow.temporary_folder())
        except OSError as error:
            raise fmeaflow.OutputError(
                f"No temporary folder could be made: {error.strerror}.\n  Check that the disk has room."
            ) from error
        workspace = stack.enter_context(closing(Workspace(folder, source, Choices(**reading))))
        app = create_app(workspace, port)
        server = make_server(HOST, port, app, threaded=True, request_handler=_QuietHandler, fd=listener.fileno())
        thread = threading.Thread(target=server.serve_forever, args=(_TICK_SECONDS,), daemon=True)
        thread.start()
        stack.callback(thread.join)
        stack.callback(server.shutdown)
        leave_notice(folder, request, port)
        yield f"http://{HOST}:{port}/"


def _listen(port: int | None) -> socket.socket:
    """Open the port. Werkzeug would exit if it is in use, or on Windows share it with the program that has it."""
    try:
        return socket.create_server((HOST, DEFAULT_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listen(0)
        reason = os.strerror(error.errno) if os.name == "posix" and error.errno else error.strerror
        raise fmeaflow.OutputError(
            f"Port {port} cannot be used: {reason}.\n  Give another --port, or leave it out to get a free one."
        ) from error


@contextmanager
def _stop_requests() -> Iterator[list[int]]:
    """Collect the signals to stop in a list. None is raised, so a second Ctrl+C cannot cut the clean-up short."""
    requests: list[int] = []
    numbers = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]
    former_handlers = {
        number: signal.signal(number, lambda number, _frame: requests.append(number))
        for number in numbers
        if number == signal.SIGINT or signal.getsignal(number) != signal.SIG_IGN
    }
    with ExitStack() as stack:
        for number, handler in former_handlers.items():
            stack.callback(signal.signal, number, handler)
        if sys.platform == "win32":
            import ctypes

            stopped = threading.Event()

            def on_console_event(event: int) -> bool:
                """Wait for the clean-up, since closing the window ends the process as soon as this returns."""
                if event >= _CONSOLE_CLOSED:
                    requests.append(event)
                    stopped.wait()
                return False

            callback = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(on_console_event)
            ctypes.windll.kernel32.SetConsoleCtrlHandler(callback, True)
            stack.callback(ctypes.windll.kernel32.SetConsoleCtrlHandler, callback, False)
            stack.callback(stopped.set)
        yield requests
