"""The compiled event loop: its state, one function for each event, and what those share."""
