"""Following long work."""

from contextlib import AbstractContextManager

from fmeaflow.model.progress import Listener, listening


def progress(listener: Listener) -> AbstractContextManager[None]:
    """Within the `with` block, work in this thread calls `listener(activity, done, total)`. `total` may be None."""
    return listening(listener)
