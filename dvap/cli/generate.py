"""`dvap generate`."""

import json
from collections.abc import Callable
from typing import Any, TextIO, TypeVar

import click

MODEL = click.Choice(["M1", "M2", "M3", "M4", "M5"], case_sensitive=False)
F = TypeVar("F", bound=Callable[..., Any])


def _size(flag: str, default: int, least: int, text: str) -> Callable[[F], F]:
    kind = click.IntRange(min=least)
    return click.option(flag, type=kind, default=default, show_default=True, metavar="N", help=text)


@click.command()
@click.argument("model", type=MODEL, default="M1", metavar="[M1|M2|M3|M4|M5]")
@_size("--seed", 1, 0, "The same seed gives the same instance.")
@_size("--terminals", 53, 2, "Terminals.")
@_size("--periods", 36, 1, "Periods.")
@_size("--groups", 2, 1, "Vehicle groups; as many as vehicles is plate by plate.")
@_size("--vehicles", 130, 0, "Trucks.")
@_size("--loads", 300, 0, "Load records.")
@_size("--max-count", 10, 1, "Most truckloads in one load record.")
@click.option(
    "-o",
    "--output",
    type=click.File("w", encoding="utf-8"),
    default="-",
    help="Write here, not to standard output.",
)
def generate(output: TextIO, **arguments: Any) -> None:
    """Print a random instance by the recipe of Vasco and Morabito (2016)."""
    from dvap.samples import generate as recipe

    output.write(json.dumps(recipe.generate(**arguments), separators=(",", ":")) + "\n")
