"""From a table to incidents: every row is used, or set aside with a reason."""
