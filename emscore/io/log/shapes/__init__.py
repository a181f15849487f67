"""The shapes in which agencies export a log, each brought to one row per unit and incident."""
