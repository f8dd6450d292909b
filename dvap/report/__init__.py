"""A result for people: the page, the spreadsheet and the terminal."""

from typing import TYPE_CHECKING

from dvap.lazy import exports

if TYPE_CHECKING:
    from dvap.report.page import render_report
    from dvap.report.spreadsheet import render_csv
    from dvap.report.text import summary

__all__ = ["render_csv", "render_report", "summary"]

# Loaded on first use, so that the terminal's summary never pays for the page.
_HOMES = {"render_csv": "spreadsheet", "render_report": "page", "summary": "text"}

if not TYPE_CHECKING:
    __getattr__ = exports(__name__, _HOMES)
