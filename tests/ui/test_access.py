"""The owner's token, the data folder's permissions, and what a guest's pages are given."""

import json
import os
import shutil

import pytest
import streamlit as st

from emscore.io.files import File
from emscore.io.log.mappings import mapping_for
from emscore.storage.archive import unpack
from emscore.ui.serving import start
from emscore.workspace.access import TOKEN, Access, new_secret
from emscore.workspace.studies import OpenStudies
from tests.storage.small_study import FIXTURES
from tests.ui.tab import Tab

posix = pytest.mark.skipif(os.name != "posix", reason="Windows has no such permissions")


def test_only_the_token_leads_to_the_owners_folder(home):
    access, secret = Access(home), new_secret()
    owner, guest = access.owner_cookie, access.guest_cookie

    assert Access(home).folder_of({owner: access.token, guest: secret}) == home
    for wrong in ("", "..", "é" * 48, access.token[:-1], f"{access.token}\n"):
        assert access.folder_of({owner: wrong, guest: wrong}) is None
    folders = {access.folder_of({owner: secret, guest: each}) for each in (secret, access.token)}
    assert [(each.parent, secret in str(each)) for each in folders] == [
        (home / "guests", False)
    ] * 2
    assert Access(home / "other").owner_cookie != owner


@pytest.mark.parametrize(
    "spoil",
    [
        lambda path: path.write_text(""),
        lambda path: path.write_bytes(b"\xff" * 48),
        lambda path: path.unlink(),
        pytest.param(lambda path: path.chmod(0o644), marks=posix),
    ],
)
def test_a_token_that_is_damaged_or_was_readable_is_replaced(home, spoil):
    before = Access(home).token
    spoil(home / TOKEN)

    after = Access(home)

    assert [after.is_token(each) for each in (before, "", Access(home).token)] == [0, 0, 1]


def test_a_folder_that_cannot_be_written_still_has_an_owner(home):
    home.write_text("a file in the way")
    access = Access(home)
    assert access.folder_of({access.owner_cookie: access.token}) == home


@posix
def test_a_folder_with_other_uses_keeps_their_permissions(home):
    (home / "studies").mkdir(parents=True)
    (home / "minutes.txt").touch()
    paths = [home, home / "minutes.txt", home / "studies"]
    for path in paths:
        path.chmod(0o755)

    Access(home)

    assert [path.stat().st_mode & 0o777 for path in paths] == [0o755, 0o755, 0o700]


def test_a_guests_work_outlives_a_restart_and_opens_for_no_other(home, start_server, monkeypatch):
    def visit(**secret):
        st.cache_resource.clear()
        monkeypatch.setattr(start, "access", access := Access(home))
        cookies = {getattr(access, name): value for name, value in secret.items()}
        monkeypatch.setattr(type(st.context), "cookies", cookies)
        return Tab().go("data")

    def stored(tab):
        return [each.label for each in tab.app.button if each.label in ("In use", "Open")]

    shutil.copytree(FIXTURES / "release-1" / "home", home)
    guest = OpenStudies(Access(home).guest_folder(secret := new_secret()))
    guest.start_from(unpack(File.at(FIXTURES / "format-1-distance.emscore")))
    guest.own.reading.wait()

    assert stored(visit(guest_cookie=secret)) == ["In use"]
    assert stored(visit(guest_cookie=new_secret())) == stored(visit()) == []
    (mapping,) = (home / "mappings").iterdir()
    headers = json.loads(mapping.read_text())["headers"]
    assert (bool(mapping_for(headers, home)), mapping_for(headers, guest.home)) == (True, None)
