import pytest
import streamlit as st

from emscore.ui.widgets.server import open_studies
from tests.storage.small_study import write_sources


@pytest.fixture
def start_server(tmp_path, monkeypatch):
    """Opens the same data folder anew, as a restart does. Its sample is a small one."""
    (folder := tmp_path / "sample").mkdir()
    monkeypatch.setattr("emscore.assembly.study.SAMPLE_STUDY", write_sources(folder))

    def start():
        st.cache_resource.clear()
        if reading := open_studies().workspace.reading:
            reading.wait()
        return open_studies()

    yield start
    st.cache_resource.clear()
