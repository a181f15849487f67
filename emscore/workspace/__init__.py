"""The studies that are open, their background tasks and their autosave. No Streamlit."""
