"""A program that reads its start-up data from standard input, and then one task after another."""

import gc
import os
import pickle
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import BinaryIO

from gasnlp.codegen.errors import GasnlpError
from gasnlp.workers.failures import as_run_error
from gasnlp.workers.startup import unpack

_OBJECTS_PER_COLLECTION = 500_000
"""A model is many small objects, which the usual 700 would scan again and again."""
_IDLE_SECONDS = 600.0
"""On a cluster, nobody else ends the workers of a batch that was killed."""


def _serve(requests: BinaryIO, replies: BinaryIO) -> None:
    def send(reply: object) -> None:
        replies.write(pickle.dumps(reply))
        replies.flush()

    subject = unpack(pickle.load(requests))
    gc.freeze()  # later collections need not walk through the modules and the subject
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    send(os.getpid())
    while True:
        idle_timer = threading.Timer(_IDLE_SECONDS, os._exit, [0])
        idle_timer.daemon = True
        idle_timer.start()
        task = pickle.load(requests)
        idle_timer.cancel()
        send(_attempt(task, subject))


def _attempt(task: Callable[[object], object], subject: object) -> object:
    try:
        return task(subject)
    except GasnlpError as error:
        return error
    except Exception as error:
        return as_run_error(error)  # others may not survive pickling


if __name__ == "__main__":
    # Solvers print from C, which must not end up among the replies.
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    with suppress(EOFError, BrokenPipeError):
        _serve(sys.stdin.buffer, channel)
