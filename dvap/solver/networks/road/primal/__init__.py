"""Heuristics that make paths without a pass, and give whole trucks paths that fit together."""
