"""Spreadsheets: a carrier's own come in, and the plan goes out as a workbook."""
