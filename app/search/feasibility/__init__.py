"""The search for decisions that serve a nomination, or for a proof that there are none."""
