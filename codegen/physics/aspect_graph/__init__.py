"""The aspects of the model, their concretizations, and a choice among them."""
