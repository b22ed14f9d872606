"""What the tests of the shortcut need on every system."""

import time
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

PATIENCE_SECONDS = 120


def wait_for(condition):
    """Give the condition's first true value."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return value


def opened_addresses(log, count):
    """Wait until a stand-in for the browser has written so many addresses to its log."""
    wait_for(lambda: log.exists() and log.read_text().count("\n") >= count)
    return log.read_text().split()


def page_at(address):
    with closing(HTTPConnection(urlsplit(address).netloc, timeout=PATIENCE_SECONDS)) as connection:
        connection.request("GET", "/")
        return connection.getresponse().read().decode()
