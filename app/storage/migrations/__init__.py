"""Opening what earlier releases stored, so that it means what it meant.

Two releases call themselves 0.1.0, so they go by the format of their recipe.json: 1 and 2.

- `models`: a rendered model is built again as its release built it, under today's names.
- `outputs`: results and studies get the columns that they lack.

Inputs are read by lower layers, which therefore hold the rest:

- `codegen/formats/tables/network/migration.py`: the atmosphere of converted tables.
- `solving/planning/sequence.py`: two choices that a stored sequence or aspects file may still make.

tests/app/storage/stored has a sample of each format. A new format adds one, and edits none.
"""
