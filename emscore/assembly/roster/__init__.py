"""Today's roster, inferred from when and where each call sign of the log worked.

`infer.py` has the steps in order. `fit.py` finds shifts and bases, each given the other.
"""
