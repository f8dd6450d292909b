"""Instances to try dvap on: the example that ships with it, and random ones."""
