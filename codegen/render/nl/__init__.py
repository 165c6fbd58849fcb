"""A model in the .nl format of the AMPL solver interface (D. M. Gay, "Writing .nl Files", 2005)."""
