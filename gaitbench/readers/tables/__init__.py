"""Rows of cells to columns of numbers: the header, the columns to read, and the data rows."""
