import streamlit as st

from emscore.ui.serving.start import MIDDLEWARE, announce
from emscore.ui.widgets.navigation import PAGES

# `streamlit run` imports this file once, to find the server, and then runs it to draw each page.
if __name__ == "__main__":
    pages = [st.Page(page.path, title=page.title) for page in PAGES.values()]
    st.navigation(pages, position="hidden").run()
else:
    app = st.App(__file__, middleware=MIDDLEWARE, lifespan=announce)
