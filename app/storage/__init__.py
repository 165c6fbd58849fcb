"""How results and rendered models are stored, and how earlier formats are opened."""
