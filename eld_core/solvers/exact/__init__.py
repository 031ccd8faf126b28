"""`exact`: branch and bound on boxes of unit ranges. docs/proof.md says why its bound holds."""
