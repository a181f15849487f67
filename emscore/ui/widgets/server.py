"""What all pages and tabs of one server share."""

import streamlit as st

from emscore.resources import data_folder
from emscore.simulation.warming import warm_up_in_background
from emscore.workspace.studies import OpenStudies


@st.cache_resource(show_spinner=False)
def open_studies() -> OpenStudies:
    """One for the whole server, which has one user."""
    warm_up_in_background()
    return OpenStudies(data_folder())
