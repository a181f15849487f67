"""Which column holds which field, judged by whether the whole reading makes sense as a log.

Headers only propose. Each module here lists the readings of one part of the log, and says what
would be wrong with each; `Choice.take` keeps the one with the fewest faults.
"""
