"""Ways out of a nomination that was not validated."""
