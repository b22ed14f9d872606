"""Finding the server that an earlier start of the same command left running, without asking anything of a port."""

import json
import os
import socket
import sys
from contextlib import suppress
from pathlib import Path

import fmeaflow

_NOTICE_NAME = "server.json"


def leave_notice(folder: Path, request: str, port: int) -> None:
    """Say in a server's temporary folder what it was asked to serve, and where it listens."""
    with suppress(OSError):
        (folder / _NOTICE_NAME).write_text(json.dumps([request, port]), encoding="ascii")


def running_port(request: str, host: str) -> int | None:
    """Find the port of this user's server for the same request, if one runs."""
    # Making a folder removes those of the servers that were killed.
    with suppress(OSError), fmeaflow.temporary_folder() as folder:
        for notice in folder.parent.glob(f"fmeaflow-*/{_NOTICE_NAME}"):
            with suppress(OSError, TypeError, ValueError):
                if sys.platform == "win32" or notice.stat().st_uid == os.getuid():
                    served_request, port = json.loads(notice.read_bytes())
                    if served_request == request and _is_taken(host, port):
                        return int(port)
    return None


def _is_taken(host: str, port: int) -> bool:
    try:
        socket.create_server((host, port)).close()
    except OSError:
        return True
    return False
