"""`dvap serve`: the embedded store, and the parts that it keeps running."""
