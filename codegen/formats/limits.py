"""How large input may be. GasLib-4197's network file has 3 MB and about 50 000 elements."""

MEGABYTE = 1_000_000

FILE_BYTES = 128 * MEGABYTE
"""Of a file, a zip, or one unpacked member of a zip."""
UNPACKED_BYTES = 4000 * MEGABYTE
"""Of all members of a zip together."""
WORKBOOK_BYTES = 64 * MEGABYTE
"""Of an xlsx file, unpacked."""
SETTINGS_BYTES = 8 * MEGABYTE
"""Of a TOML file, or of decisions."""
JSON_VALUES = 10_000_000
DEPTH = 32
"""Of brackets in TOML and JSON, and of the parts of a dotted key."""
DIGITS = 100
"""Of a number in TOML and JSON."""
ZIP_MEMBERS = 100_000
XML_ELEMENTS = 1_200_000
XML_ATTRIBUTES = 3_000_000
TABLE_CELLS = 2_000_000
TABLE_COLUMNS = 1000
PROBLEMS = 200
"""Reading a file stops after this many faults."""
