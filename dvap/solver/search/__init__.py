"""The search for the best set of paths. It knows paths, rows, costs and prices, and no clock.

`network.py` has its words, and all that it asks of a network.
"""
