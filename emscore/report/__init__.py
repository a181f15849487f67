"""The board report and its exports. Nothing here needs Streamlit, or a script in the page."""
