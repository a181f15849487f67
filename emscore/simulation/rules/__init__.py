"""Which unit goes to a call, and where a freed one waits: one file for each rule."""
