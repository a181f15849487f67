"""Choosing bases one at a time: Ghosh and Varakantham (2016)."""
