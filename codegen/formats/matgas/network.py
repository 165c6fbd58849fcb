"""A MatGas file as a network that holds its nomination."""

from collections.abc import Collection, Container
from dataclasses import replace
from pathlib import Path

from gasnlp.codegen.errors import did_you_mean
from gasnlp.codegen.formats.elements.plausibility import check_network
from gasnlp.codegen.formats.files.reading import read_text, stem
from gasnlp.codegen.formats.findings import Findings
from gasnlp.codegen.formats.matgas import layout
from gasnlp.codegen.formats.matgas.arcs import Arcs
from gasnlp.codegen.formats.matgas.constants import Constants
from gasnlp.codegen.formats.matgas.document import Document, Row
from gasnlp.codegen.formats.matgas.junctions import Junctions
from gasnlp.codegen.records.candidates import set_apart
from gasnlp.codegen.records.network import Network
from gasnlp.codegen.records.nomination import Nomination


def draft_matgas(path: Path, findings: Findings, text: str = "") -> Network:
    """Of the file, or of a `text` in its place. Raises an InputError with all faults."""
    document = Document(path, text or read_text(path), findings)
    if not document.tables.get("junction"):
        raise document.refusal("found no table mgc.junction with rows: is this a MatGas file?")
    _check_names(document)
    constants = Constants(document)
    junctions = Junctions(document, constants)
    arcs = Arcs(document, constants, junctions)
    if findings.faults:
        findings.conclude()
    if not (arcs.arcs and any(node.gas for node in junctions.nodes.values())):
        raise document.refusal(f"the network has no {'receipt' if arcs.arcs else 'arc'} in service")
    nodes = junctions.nodes.values()
    network = Network(
        name=stem(path),
        nodes=tuple(replace(node, height=node.height * layout.HEIGHT_FACTOR) for node in nodes),
        arcs=(*arcs.arcs, *junctions.taps),
        rules=tuple(arcs.rules),
        nomination=Nomination(name=stem(path), nodes=junctions.nominated, file=document.file),
        is_base_case=True,
        atmosphere="fixed",
        choices=layout.CHOICES,
        compressibility_factor=constants.z,
        isentropic_exponent=constants.kappa,
        files=(document.file,),
    )
    check_network(network := set_apart(network), findings)
    return network


def _check_names(document: Document) -> None:
    for key in document.lines:
        at, rows = document.stated(key), document.tables.get(key)
        if at.cells:
            _check_among(at, [key], layout.GLOBALS, "globals", document.lines)
        elif rows and key in layout.COLUMNS:
            known = (*layout.COLUMNS[key], *layout.ADDED.get(key, ()))
            columns = [name for name in rows[0].cells if name not in layout.DESCRIPTIVE]
            _check_among(at, columns, known, f"columns of {key}", rows[0].cells)
        elif rows and key != "sources":
            at.fault(f"the table {key[:40]} cannot be represented{_hint(key, layout.COLUMNS)}")


def _check_among(
    at: Row, names: list[str], known: Collection[str], what: str, stated: Container[str]
) -> None:
    """One that is unknown only describes, unless it is close to one that counts and is missing."""
    missing = [name for name in known if name not in stated and name not in layout.DESCRIPTIVE]
    others = [name[:40] for name in names if name not in known]
    for name in others:
        if hint := _hint(name, missing):
            at.fault(f"{name} is none of the {what}{hint}")
    if others:
        at.warn(f"these {what} are left out, as in GasModels.jl: {', '.join(others[:20])}")


def _hint(name: str, known: Collection[str]) -> str:
    return did_you_mean(name, known, cutoff=0.8)
