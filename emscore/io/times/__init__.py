"""Timestamps as they are written, and as moments in time."""
