"""Files that ship with dvap."""

from pathlib import Path


def example() -> Path:
    """The demo instance: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "examples"
    return (installed if installed.is_dir() else package.parent / "examples") / "brazil-week.json"


def template() -> Path:
    """The demo instance as a workbook."""
    return example().with_suffix(".xlsx")
