"""A travel matrix, checked against the places and the log, as the region's driving minutes."""
