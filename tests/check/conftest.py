from functools import cache

import pytest

import emscore
from tests import made_up


@pytest.fixture(scope="session")
def made_folder(tmp_path_factory):
    """By its ways of working: the files of a small made-up service."""

    @cache
    def write(ways):
        made = made_up.service(3, ways, made_up.SMALL)
        return made.write(tmp_path_factory.mktemp(ways)).parent

    return write


@pytest.fixture(scope="session")
def made_study(made_folder):
    return cache(
        lambda ways, name="with-roster": emscore.load_study(made_folder(ways) / f"{name}.toml")
    )
