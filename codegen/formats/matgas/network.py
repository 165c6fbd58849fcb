"""A MatGas file as a network that holds its nomination."""

from dataclasses import replace
from pathlib import Path

from gasnlp.codegen.formats.elements.plausibility import check_network
from gasnlp.codegen.formats.files.reading import read_text, stem
from gasnlp.codegen.formats.findings import Findings
from gasnlp.codegen.formats.matgas import layout
from gasnlp.codegen.formats.matgas.arcs import Arcs
from gasnlp.codegen.formats.matgas.constants import Constants
from gasnlp.codegen.formats.matgas.document import Document
from gasnlp.codegen.formats.matgas.junctions import Junctions
from gasnlp.codegen.records.candidates import set_apart
from gasnlp.codegen.records.network import Network
from gasnlp.codegen.records.nomination import Nomination


def draft_matgas(path: Path, findings: Findings, text: str = "") -> Network:
    """Of the file, or of a `text` in its place. Raises an InputError with all faults."""
    document = Document(path, text or read_text(path), findings)
    if not document.tables.get("junction"):
        raise document.refusal("found no table mgc.junction with rows: is this a MatGas file?")
    _note_what_is_left_out(document)
    constants = Constants(document)
    junctions = Junctions(document, constants)
    arcs = Arcs(document, constants, junctions)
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
    if findings.faults:
        findings.conclude()
    check_network(network := set_apart(network), findings)
    return network


def _note_what_is_left_out(document: Document) -> None:
    for table, rows in document.tables.items():
        if table == "sources" or not rows:
            continue
        at = document.stated(table)
        if table in layout.COLUMNS:
            known = (*layout.COLUMNS[table], *layout.ADDED.get(table, ()), *layout.DESCRIPTIVE)
            if others := [column[:40] for column in rows[0].cells if column not in known]:
                at.warn(f"these columns of {table} are left out: {', '.join(others[:20])}")
        elif table == "storage":
            at.warn("the table storage is left out: give a storage's flow as a transfer")
        else:
            hint = document.findings.suggestion(table, layout.COLUMNS)
            at.fault(f"the table {table[:40]} cannot be represented{hint}")
