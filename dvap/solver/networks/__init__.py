"""The problem as networks for the search. `translation.py` has what each must offer."""
