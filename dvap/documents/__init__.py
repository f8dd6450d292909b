"""The documents that come in and go out, and how an instance becomes a `Problem`."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from dvap.documents.decoding import NotJson, TooLarge, decode
from dvap.documents.reader import read_problem
from dvap.documents.schemas.envelope import EnvelopeSchema
from dvap.documents.schemas.instance import InstanceSchema
from dvap.documents.schemas.result import ResultSchema
from dvap.documents.schemas.validation import ValidationSchema
from dvap.documents.writer import write_warnings
from dvap.errors import InvalidInstance
from dvap.problem import Json

__all__ = [
    "InstanceSchema",
    "NotJson",
    "ResultSchema",
    "TooLarge",
    "ValidationSchema",
    "decode",
    "envelope",
    "read_problem",
    "validate",
]


def validate(document: Any) -> Json:
    """Check an instance without solving it: `valid`, `errors`, `warnings` and `size`."""
    try:
        problem = read_problem(document, forecast=False)
    except InvalidInstance as error:
        errors = [asdict(fault) for fault in error.faults]
        return {"valid": False, "errors": errors, "warnings": [], "size": None}
    return {
        "valid": True,
        "errors": [],
        "warnings": write_warnings(problem),
        "size": {
            "terminals": len(problem.terminals),
            "periods": problem.periods,
            "groups": len(problem.groups),
            "vehicles": len(problem.vehicles),
            "loads": len(problem.loads),
            "truckloads": sum(load.count for load in problem.loads),
        },
    }


def envelope(document: Any) -> Json:
    """A request's cleaned `webhook` (`{"url": ...}`) and `metadata`, each None when absent."""
    keys = ("webhook", "metadata")
    if isinstance(document, Mapping):
        document = {key: document.get(key) for key in keys}
    return dict.fromkeys(keys) | EnvelopeSchema().read(document)
