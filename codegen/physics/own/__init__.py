"""A researcher's own rows and goals, as blocks of the model."""
