"""Long work in a thread of its own, so that it outlives clicks, page changes and refreshes."""

import logging
import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from emscore.model.errors import EmscoreError
from emscore.model.progress import Progress

Result = TypeVar("Result")


class Task(Generic[Result]):
    """Starts at once. When it is over it has a `result` or an `error`."""

    def __init__(self, label: str, work: Callable[[Progress], Result]) -> None:
        self.label, self.share, self.message = label, 0.0, "Starting"
        self.result: Result | None = None
        self.error: EmscoreError | None = None
        self._progress = Progress(self._update)
        self._thread = threading.Thread(target=self._run, args=(work,), daemon=True)
        self._thread.start()

    @classmethod
    def finished(cls, label: str, result: Result) -> "Task[Result]":
        task = cls(label, lambda progress: result)
        task.wait()
        return task

    def then(self, action: Callable[[], None]) -> None:
        """Do this in the background, once the task is over."""

        def follow() -> None:
            self.wait()
            action()

        threading.Thread(target=follow, daemon=True).start()

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    @property
    def cancelled(self) -> bool:
        return self._progress.cancelled

    def cancel(self) -> None:
        self._progress.stop.set()

    def wait(self, seconds: float | None = None) -> None:
        self._thread.join(seconds)

    def _update(self, share: float, message: str) -> None:
        self.share, self.message = share, message

    def _run(self, work: Callable[[Progress], Result]) -> None:
        try:
            self.result = work(self._progress)
        except Exception as error:
            self.error = explained(error)


def explained(error: Exception) -> EmscoreError:
    """The error in words for a page. The traceback of an unforeseen one goes to the terminal."""
    if isinstance(error, EmscoreError):
        return error
    logging.getLogger("emscore").error("Unexpected error", exc_info=error)
    return EmscoreError(
        f"emscore met a fault of its own ({type(error).__name__}). Your data and scenarios are "
        "untouched. The details are in the terminal that started emscore."
    )
