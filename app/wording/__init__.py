"""How a result is worded, in the user's own units and limits."""
