"""What all pages and tabs of one server share."""

import streamlit as st

from emscore.resources import data_folder
from emscore.simulation.warming import warm_up
from emscore.workspace.studies import OpenStudies
from emscore.workspace.tasks import Task


@st.cache_resource(show_spinner=False)
def open_studies() -> OpenStudies:
    """One for the whole server, which has one user."""
    Task("Compiling the simulator", lambda _: warm_up())
    return OpenStudies(data_folder())
