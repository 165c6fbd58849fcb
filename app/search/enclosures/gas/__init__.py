"""Bounds on the gas's properties, over all mixtures and temperatures that it can have."""
