"""Rosters: named units and their shifts, to and from the tables that people keep."""

from emscore.io.roster.units import parse_roster, read_roster
from emscore.io.roster.writing import roster_csv, roster_table, roster_xlsx

__all__ = ["parse_roster", "read_roster", "roster_csv", "roster_table", "roster_xlsx"]
