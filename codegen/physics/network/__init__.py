"""The graph: the circuit that the decisions leave, its balances, its nomination and its limits."""
