import streamlit as st

from emscore.ui.widgets.navigation import PAGES

pages = [st.Page(page.path, title=page.title) for page in PAGES.values()]
st.navigation(pages, position="hidden").run()
