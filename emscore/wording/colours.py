"""Colours that people with any common colour blindness can tell apart."""

# Okabe and Ito's palette. Today's plan is always the grey.
CURRENT = "#7A7A7A"
SCENARIOS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#8C6D31")
PRIORITIES = ("#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00")
BETTER, WORSE, UNCLEAR = "#0072B2", "#D55E00", "#9A9A9A"

# From ColorBrewer, by Cynthia Brewer.
DEMAND = ("#DEEBF7", "#9ECAE1", "#6BAED6", "#2171B5", "#08306B")
LATENESS = ("#FEF0D9", "#FDCC8A", "#FC8D59", "#D7301F", "#7F0000")
COVERAGE = ("#FC8D59", "#E7E6F2", "#BCBDDC", "#8C89C0")
CHANGE = ("#E08214", "#FDD49E", "#F0F0F0", "#ABD9E9", "#4393C3")
DRIVE_TIME = ("#4575B4", "#ABD9E9", "#FEE090", "#FC8D59")
NO_DATA = "#D4D4D4"
NEED, ON_A_JOB = "#F6E7C8", "#E3CDA0"
