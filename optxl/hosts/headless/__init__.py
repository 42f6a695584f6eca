"""Workbooks with no spreadsheet: openpyxl reads them and formualizer evaluates them."""
