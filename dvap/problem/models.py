"""The paper's five models, as the defaults that each gives."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Model:
    """The defaults that one of the paper's models gives to an instance."""

    name: str
    maximise: bool  # profit counts
    required: bool  # loads must be served
    backlog: bool  # loads may wait until the last period
    hiring: bool
    capacity: bool  # unloading capacity counts


MODELS = {
    model.name: model
    for model in (
        Model("M1", maximise=True, required=False, backlog=False, hiring=False, capacity=False),
        Model("M2", maximise=False, required=True, backlog=False, hiring=True, capacity=False),
        Model("M3", maximise=True, required=False, backlog=False, hiring=False, capacity=True),
        Model("M4", maximise=True, required=True, backlog=True, hiring=False, capacity=True),
        Model("M5", maximise=False, required=True, backlog=True, hiring=True, capacity=True),
    )
}
