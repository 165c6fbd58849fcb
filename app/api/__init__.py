"""The functions that `gasnlp` exports: a module or folder for each, named like its command."""
