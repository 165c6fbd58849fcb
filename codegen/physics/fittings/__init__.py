"""Short pipes, valves, resistors and control valves."""
