"""A run's result tables, written as an Excel workbook or as Parquet or CSV files."""

import os

# openpyxl reads this as it is imported. On a full disk lxml cuts a sheet short without an error.
os.environ["OPENPYXL_LXML"] = "False"
