from contextlib import ExitStack

import pytest

from fmeaflow.web.server import serving


@pytest.fixture
def serve():
    """Starts a server on a free port, and gives its address."""
    with ExitStack() as stack:
        yield lambda source=None, **reading: stack.enter_context(serving(source, reading, 0))
