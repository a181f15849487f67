"""Lists of bases, hospitals, zones and districts."""
