"""Many files, each on a process of its own, so that one that fails or is killed spoils no other."""

import multiprocessing
import signal
from collections.abc import Callable, Iterator, Sequence
from multiprocessing.connection import Connection, wait
from typing import Any

from circuitc.cli.failures import as_error
from circuitc.errors import CircuitcError, LimitError
from circuitc.limits import LIMITS, limit, limited
from circuitc.progress import leave, tick, watched

Document = dict[str, Any]
Work = Callable[[str], Document]


def each_result(work: Work, files: Sequence[str], jobs: int) -> Iterator[Document | CircuitcError]:
    """What `work` makes of each file, in the order of the files."""
    if jobs == 1:
        yield from (_attempt(work, file) for file in files)
        return
    bounds = {name: limit(name) for name in LIMITS}
    waiting = list(enumerate(files))[::-1]
    running: dict[Any, tuple[int, multiprocessing.Process]] = {}
    finished: dict[int, Document | CircuitcError] = {}
    try:
        for index in range(len(files)):
            while index not in finished:
                while waiting and len(running) < jobs:
                    number, file = waiting.pop()
                    receiver, sender = multiprocessing.Pipe(duplex=False)
                    worker = multiprocessing.Process(target=_serve, args=(work, file, bounds, sender))
                    worker.start()
                    sender.close()
                    running[receiver] = number, worker
                tick("files", len(files) - len(waiting) - len(running), len(files))
                for ready in wait(list(running), timeout=0.2):
                    number, worker = running.pop(ready)
                    finished[number] = _collect(ready, worker)
            yield finished.pop(index)
    finally:
        for _, worker in running.values():
            worker.kill()
            worker.join()


def _attempt(work: Work, file: str) -> Document | CircuitcError:
    try:
        return work(file)
    except Exception as failure:
        return as_error(failure)


def _serve(work: Work, file: str, bounds: dict[str, int], sender: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle.
    with limited(**bounds), watched(_leave_if_orphaned):
        sender.send(_attempt(work, file))


def _leave_if_orphaned(*_: object) -> None:
    """The parent may be killed outright, or interrupted before it has noted this worker."""
    parent = multiprocessing.parent_process()
    if parent and not parent.is_alive():
        leave(1)


def _collect(receiver: Any, worker: multiprocessing.Process) -> Document | CircuitcError:
    try:
        result: Document | CircuitcError = receiver.recv()
    except (EOFError, OSError):
        result = LimitError("the process was killed, perhaps for lack of memory")
    receiver.close()
    worker.join()
    return result
