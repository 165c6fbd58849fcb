"""The momentum and energy balances of pipes. Their friction laws are in `physics.friction`."""
