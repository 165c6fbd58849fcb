"""Start values for what no earlier solution supplies."""
