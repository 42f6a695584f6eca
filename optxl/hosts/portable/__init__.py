"""Workbooks that need no add-in: our functions as LAMBDA names, stored in the file."""
