"""Users' words in the characters that every language takes."""

import unicodedata

_SPELLED_OUT = str.maketrans(
    {"ä": "ae", "ö": "oe", "ü": "ue", "Ä": "Ae", "Ö": "Oe", "Ü": "Ue", "ß": "ss"}
)
_WITHOUT_MEANING = str.maketrans({'"': "'", "%": "percent", "$": "dollar", "\\": "/"})
_LONGEST_TEXT = 220
"""Bytes. With its unit, it stays within the 255 of GAMS."""


def in_ascii(text: str) -> str:
    """As far as its letters have a plain form."""
    letters = unicodedata.normalize("NFKD", text.translate(_SPELLED_OUT))
    return "".join(c for c in letters if not unicodedata.combining(c))


def inert(text: str) -> str:
    """One line that ends no quotation and starts no macro or escape."""
    line = "".join(c if c.isprintable() else " " for c in text).translate(_WITHOUT_MEANING)
    return line.encode()[:_LONGEST_TEXT].decode(errors="ignore")
