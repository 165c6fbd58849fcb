"""From candidate decisions to the best run, or to a proof that there is none."""
