"""The case, its validation, and its cost curves and losses as arrays."""
