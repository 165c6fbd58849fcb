"""Writing a MatGas file."""
