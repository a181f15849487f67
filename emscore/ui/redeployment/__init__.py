"""The parts of the Redeployment page."""
