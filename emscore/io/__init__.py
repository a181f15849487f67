"""Reading and writing files: logs, places, matrices, study files, rosters and exports."""
