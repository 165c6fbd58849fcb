"""What is to be solved: the options, the sequence of models, and the defaults."""
