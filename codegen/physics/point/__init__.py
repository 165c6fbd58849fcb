"""Reading a solved point: its values, its audit and its multipliers."""
