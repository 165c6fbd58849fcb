"""For each kind of element, a simple set that contains all that its laws allow."""
