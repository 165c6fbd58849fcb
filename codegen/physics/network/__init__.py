"""The graph: its nodes' balances and limits, and the flows in its arcs."""
