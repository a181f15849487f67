"""From one row per response to figures, intervals, comparisons and the model check."""
