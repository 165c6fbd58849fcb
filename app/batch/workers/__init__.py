"""The processes and clusters that jobs run on."""
