"""The model check: today's plan, simulated, against what the log records of the held-out days."""

from emscore.analysis.check.grading import Finding, Grade, figure_text
from emscore.analysis.check.result import ModelCheck, check_table, units_table
from emscore.analysis.check.run import check_model

__all__ = [
    "Finding",
    "Grade",
    "ModelCheck",
    "check_model",
    "check_table",
    "figure_text",
    "units_table",
]
