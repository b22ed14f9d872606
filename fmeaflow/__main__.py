"""The start of the program, for the `fmeaflow` script and for `python -m fmeaflow`.

It takes care of Ctrl+C before it imports anything that takes time.
"""

import gc
import os
import signal
import sys

_EXIT_INTERRUPTED = 130
_REPEAT_SECONDS = 0.05


def run() -> None:
    """Run the command line. After Ctrl+C the exit status is 130, whatever a library has made of the interruption."""
    interruptions: list[int] = []

    def interrupt(number: int, _frame: object) -> None:
        interruptions.append(number)
        raise KeyboardInterrupt

    # A shell lets its background jobs ignore Ctrl+C.
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, interrupt)
    sys.unraisablehook = _repeat_lost_interruption
    _spare_needless_work()
    try:
        from fmeaflow.cli.main import main

        # On Windows click expands patterns, and would read "pump B.xlsx" in place of "pump [rev B].xlsx".
        main(windows_expand_args=not any("[" in argument for argument in sys.argv[1:]))
    except BaseException as error:
        # Click turns the interruption into status 1, and a library that was being imported into an ImportError.
        if not interruptions:
            raise
        if not isinstance(error, SystemExit):
            sys.stderr.write("error: Interrupted. No output was left half written.\n")
        raise SystemExit(_EXIT_INTERRUPTED) from None
    finally:
        # Python would print a traceback for an interruption while it shuts down.
        if signal.getsignal(signal.SIGINT) is interrupt:
            signal.signal(signal.SIGINT, lambda _number, _frame: os._exit(_EXIT_INTERRUPTED))
        # Or Python would walk every object several times as it shuts down.
        gc.freeze()


def _spare_needless_work() -> None:
    """Set up the garbage collector and numpy. A program that imports fmeaflow keeps its own settings."""
    # Studies are many small objects with no cycles, which the collector would keep walking for nothing.
    gc.set_threshold(200_000, 20, 50)
    # Our matrices are small. A thread for each core would only spin, for longer than most trees take to solve.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def _repeat_lost_interruption(unraisable: "sys.UnraisableHookArgs") -> None:
    """Interrupt again a moment later, if Ctrl+C landed in a callback whose exceptions Python drops."""
    if unraisable.exc_type is not KeyboardInterrupt:
        sys.__unraisablehook__(unraisable)
        return
    import _thread
    import threading

    threading.Timer(_REPEAT_SECONDS, _thread.interrupt_main).start()


if __name__ == "__main__":
    run()
