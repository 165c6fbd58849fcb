"""What must not reach an XML parser, be it in a GasLib file or in a workbook."""

import re

from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.formats import limits

_DOCTYPE = re.compile(r"(?:\s+|<!--.*?-->|<\?.*?\?>)*+<!DOCTYPE", re.S | re.I)


def refuse_unsafe_xml(text: str, file: str) -> None:
    if doctype := _DOCTYPE.match(text):
        line = text.count("\n", 0, doctype.end()) + 1
        raise InputError(Problem("a DOCTYPE, with its entities, is not allowed", file, line))
    for count, limit, what in (
        (text.count("<") - text.count("</"), limits.XML_ELEMENTS, "elements"),
        (text.count("="), limits.XML_ATTRIBUTES, "attributes"),
    ):
        if count > limit:
            raise InputError(Problem(f"the file exceeds the limit of {limit} XML {what}", file))
