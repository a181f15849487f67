"""What the models over a call log share: the calls, their dispatch variables, and the solves."""
