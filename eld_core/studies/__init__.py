"""Plain functions from a case to typed results."""
