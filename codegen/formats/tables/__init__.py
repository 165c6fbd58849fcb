"""Workbooks, CSV files and DataFrames.

A file gives `sheets` of cells. Below its `header` lies a `table`, whose rows are `items`. From
these, `network` and `nomination` make the records.
"""
