"""Which files are spreadsheets. This imports none of their readers."""

from pathlib import PurePath

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SUFFIXES = {".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".csv", ".tsv", ".tab"}


def is_sheet(name: str, body: bytes) -> bool:
    """For the commands that also take JSON."""
    return body.startswith(WORKBOOK_MARKS) or PurePath(name).suffix.lower() in _SUFFIXES
