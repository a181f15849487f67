"""Putting priority 1 first: Konda, Ghosh and Varakantham (2018)."""
