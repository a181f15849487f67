"""The dashboard's own choices, remembered between sittings. No study can change them."""

from pathlib import Path
from typing import Any

from pydantic import BaseModel

from emscore.io.outputs import write_file
from emscore.model.errors import InputError


class Preferences(BaseModel):
    basemap: bool = True
    tile_url: str | None = None
    on_sample: bool = True
    study: str | None = None
    """The key of the planner's study that was last open."""


def recall(folder: Path) -> Preferences:
    try:
        return Preferences.model_validate_json((folder / "preferences.json").read_bytes())
    except FileNotFoundError:
        return Preferences()
    except (OSError, ValueError):
        return Preferences(basemap=False)  # It may have said so, and silence is the safe side.


def remember(folder: Path, **changes: Any) -> None:
    text = recall(folder).model_copy(update=changes).model_dump_json(indent=2)
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot make the folder {folder}: {error.strerror}. "
            "Set EMSCORE_HOME to a folder that you may write to."
        ) from error
    write_file(folder / "preferences.json", text.encode())
