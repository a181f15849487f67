"""Any file as a table of text cells, and the values in those cells."""
