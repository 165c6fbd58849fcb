"""What every question about one nomination does: read, solve, conclude and write."""
