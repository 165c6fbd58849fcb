"""Running many jobs, and keeping what they found."""
