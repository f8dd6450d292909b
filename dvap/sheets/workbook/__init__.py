"""The plan as an xlsx workbook."""

from dvap.problem import Json, Problem
from dvap.sheets.workbook.book import Book
from dvap.sheets.workbook.drivers import drivers, legs, trucks
from dvap.sheets.workbook.loads import loads
from dvap.sheets.workbook.plan import Plan
from dvap.sheets.workbook.summary import summary

MEDIA_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def render_workbook(problem: Problem, result: Json) -> bytes:
    """The workbook of `result`, which may lack any field that an earlier version did not write."""
    plan, book = Plan(problem, result), Book()
    book.add_summary(summary(plan))
    for table in (trucks, drivers, loads, legs):
        book.add_table(table(plan))
    return book.finish()
