"""The gas: its equations of state, and the qualities that it carries and that mix."""
