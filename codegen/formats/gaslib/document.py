"""Safe parsing of a GasLib XML file into elements."""

import gc
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, cast

from lxml import etree

from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.formats.files.reading import read_text
from gasnlp.codegen.formats.files.xml_safety import refuse_unsafe_xml
from gasnlp.codegen.formats.findings import Findings
from gasnlp.codegen.formats.gaslib.element import Element, Source

_FILE_KINDS = {
    "network": "a network (.net)",
    "boundaryvalue": "a nomination (.scn)",
    "compressorstations": "a compressor file (.cs)",
    "combineddecisions": "a decision file (.cdf)",
}
_DECLARATION = re.compile(r"<\?xml\s[^<>]{0,200}\?>", re.I)
_NOT_ELEMENTS = re.compile(r"<(?:!--.*?(?:-->|\Z)|\?.*?(?:\?>|\Z)|!\[CDATA\[.*?(?:]]>|\Z))", re.S)


@contextmanager
def document(path: Path, root_name: str, findings: Findings) -> Iterator[Element]:
    """Yields the file's root, and afterwards warns of all that was left unread."""
    with collector_paused():
        root = _read(path, root_name.lower(), findings)
        if root.key != root_name.lower():
            found = _FILE_KINDS.get(root.key, f"XML with the root <{root.name}>")
            hint = "; are the files in the right order?" if root.key in _FILE_KINDS else ""
            cause = f"expected {_FILE_KINDS[root_name.lower()]}, but this is {found}{hint}"
            raise InputError(root.problem(cause))
        root.skip_attributes("schemaLocation")
        yield root
        root.warn_of_unread()


@contextmanager
def collector_paused() -> Iterator[None]:
    """Searching a growing tree for garbage, again and again, would take a third of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _read(path: Path, root_key: str, findings: Findings) -> Element:
    # The text is decoded already, so its declaration no longer applies.
    text = _DECLARATION.sub(_line_ends, read_text(path), count=1)
    if not text or text.isspace():
        raise InputError(Problem("the file is empty", str(path)))
    if not re.match(r"\s*<", text):
        cause = f"expected {_FILE_KINDS[root_key]} in GasLib's XML format, but this is not XML"
        raise InputError(Problem(cause, str(path), 1))
    refuse_unsafe_xml(text, str(path))
    return _parse(text, Source(str(path), findings, _NOT_ELEMENTS.sub(_line_ends, text)))


def _line_ends(match: re.Match[str]) -> str:
    return "\n" * match[0].count("\n")


class _Builder:
    """Makes elements as lxml parses, which takes half the time and memory of walking its tree."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.open = [Element("", {}, source, None)]

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.open.append(Element(tag, attributes, self.source, self.open[-1]))

    def end(self, tag: str) -> None:
        del self.open[-1]

    def close(self) -> Element | None:
        document, self.open = self.open[0], []  # the parser outlives its work
        return next(iter(document.children()), None)


def _parse(text: str, source: Source) -> Element:
    # Without a DOCTYPE, the only internal entities are XML's own, such as &amp;.
    options: dict[str, Any] = {"resolve_entities": "internal", "target": _Builder(source)}
    parser = etree.XMLParser(encoding="utf-8", load_dtd=False, no_network=True, **options)
    try:
        return cast(Element, etree.fromstring(text.encode(errors="replace"), parser))
    except etree.XMLSyntaxError as error:
        # An undeclared namespace prefix does no harm, and must not hide the real fault.
        fatal = next(iter(parser.error_log.filter_from_fatals()), None)
        detail, line = (fatal.message.strip(), fatal.line) if fatal else (error.msg, error.lineno)
        ends_early = "Premature end" in detail or (line or 0) > text.rstrip().count("\n")
        cause = "the XML is cut off or malformed" if ends_early else "the XML is malformed"
        raise InputError(Problem(f"{cause}: {detail}", source.file, line)) from None
