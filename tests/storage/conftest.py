import pytest

import emscore
from tests.storage.small_study import SCENARIOS, write_sources


@pytest.fixture(scope="session")
def saved_file(tmp_path_factory):
    """A saved study with every kind of member."""
    folder = tmp_path_factory.mktemp("saved")
    source = write_sources(folder, with_matrix=True, with_roster=True)
    emscore.save_study(source, folder / "small.emscore", scenarios=SCENARIOS)
    return folder / "small.emscore"
