"""The covering and location models, which need driving times and zone weights alone."""
