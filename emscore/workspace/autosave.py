"""Store one workspace whenever it differs from what was last stored."""

import threading
from collections.abc import Callable

from emscore.model.errors import EmscoreError
from emscore.storage.folder import StoredStudy, StudyFolder
from emscore.workspace.tasks import explained


class Autosave:
    def __init__(
        self, folder: StudyFolder, key: str, entry: StoredStudy | None, state: object
    ) -> None:
        self.key, self.entry = key, entry
        self.state = state
        """Stands for the work as it was last stored."""
        self.error: EmscoreError | None = None
        """Why the latest work is not stored. The next call of `update` tries again."""
        self.overtaken = False
        """Whether another server stored or deleted this study in the meantime."""
        self._folder, self._lock, self._stopped = folder, threading.Lock(), False

    def update(self, state: Callable[[], object], data: Callable[[], bytes | None]) -> None:
        with self._lock:
            if self._stopped or (now := state()) == self.state:
                return
            try:
                if (packed := data()) is not None:
                    self.entry, overtaken = self._folder.store(self.key, packed, self.entry)
                    self.overtaken |= overtaken
                self.state, self.error = now, None
            except Exception as error:
                self.error = explained(error)

    def stop(self) -> StoredStudy | None:
        """So that a task which ends later does not bring a deleted study back."""
        with self._lock:
            self._stopped = True
            return self.entry
