"""However the example's files are saved, they say the same."""

import re

import pytest
from lxml import etree

from gasnlp.codegen.formats import (
    list_nominations,
    read_bytes,
    read_network,
    read_nomination,
    read_text,
)
from support.inputs import content, edit, problems, refusal, write_zip
from support.networks import pipe, sink, source, write_network


def reordered(text):
    root = etree.fromstring(text.encode())
    for element in list(root.iter("{*}*")):
        if etree.QName(element).localname in (
            "network",
            "nodes",
            "connections",
            "pipe",
            "source",
            "node",
            "scenario",
            "turboCompressor",
            "compressorStation",
        ):
            element[:] = reversed(element)
    return etree.tostring(root, encoding="unicode")


def values_of(names, change):
    return lambda text: re.sub(
        rf'\b({names})="([^"]*)"', lambda m: f'{m[1]}="{change(m[2])}"', text
    )


TEXT_CHANGES = {
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "blank first line": lambda text: "\n  \n" + text,
    "comments": lambda text: "<!-- <!DOCTYPE -->" + re.sub(r">\n", "><!-- a < b -->\n", text),
    "no declaration": lambda text: text.partition("\n")[2],
    "no namespaces": lambda text: re.sub(r' xmlns\S*="[^"]*"|framework:', "", text),
    "undeclared prefix": lambda text: re.sub(r' xmlns\S*="[^"]*"', "", text),
    "old namespaces": lambda text: text.replace("gaslib.zib.de", "gaslab.example/old"),
    "reordered": reordered,
    "upper case": values_of("unit|bound|type|mode|flowDirection", str.upper),
    "lower case": values_of("unit", str.lower),
    "upper-case tags": lambda text: re.sub(r"(</?)(\w+)(?=[ >])", lambda m: m[0].upper(), text),
    "blanks": values_of("unit|bound|type|value|id|from|to|drive", " {} ".format),
    "decimal commas": values_of("value", lambda value: value.replace(".", ",")),
}


@pytest.mark.parametrize("change", TEXT_CHANGES)
def test_text_changes(folder, change):
    clean = content(folder)
    for path in folder.iterdir():
        path.write_bytes(TEXT_CHANGES[change](path.read_text(encoding="utf-8")).encode())
    assert content(folder) == clean


@pytest.mark.parametrize(
    "declared", ["UTF-8", "UTF-16", "ISO-8859-1", "windows-1252", "unheard-of"]
)
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "cp1252"]
)
def test_encodings_whatever_is_declared(folder, encoding, declared):
    net = folder / "example.net"
    text = net.read_text(encoding="utf-8").replace('"hub"', '"Köln €"').replace("UTF-8", declared)
    net.write_bytes(text.encode(encoding))
    assert "Köln €" in read_network(net).node_index


def test_escaped_characters_in_ids(tmp_path):
    name = "A&B <\"ö'> &#38;"
    net = write_network(tmp_path, source("s"), sink(name), pipe("p", "s", name))
    assert read_network(net).arcs[0].outlet == name


@pytest.mark.parametrize(
    "text", ["id\nKöln", "node;flow [m³/h]\nSüd;1", "ß,€,°C,µm", "id,price [€/MWh]\n€1,297", "é"]
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-32", "cp1252"])
def test_short_texts(tmp_path, text, encoding):
    (tmp_path / "a").write_bytes(text.encode(encoding))
    assert read_text(tmp_path / "a") == text


def test_a_comma_that_may_group_thousands_is_refused(folder):
    edit(folder / "example.net", 'value="900"', 'value="1,200"')
    assert "ambiguous: write 1200 or 1,2000" in refusal(read_network, folder)


def test_upper_case_suffixes(folder):
    clean = content(folder)
    for path in list(folder.iterdir()):
        path.rename(path.with_suffix(path.suffix.upper()))
    assert content(folder, "winter.SCN") == clean


def test_a_companion_under_another_name_is_pointed_out(folder):
    rules = (folder / "example.cdf").rename(folder / "rules.cdf")
    network = read_network(folder / "example.net")
    assert (network.rules, network.warnings[0].file) == ((), str(rules))
    assert len(read_network(folder / "example.net", cdf=rules).rules) == 1


def test_zip_as_downloaded(folder, tmp_path):
    members = {f"Example/{path.name}": path.read_bytes() for path in folder.iterdir()}
    members["Example/machines-v2.cs"] = members.pop("Example/example.cs")
    archive = write_zip(tmp_path / "Example.ZIP", members | {"__MACOSX/Example/._example.net": "x"})
    assert content(archive, "Example/winter.scn") == content(folder)
    names = [path.name for path in sorted(folder.glob("*.scn"))]
    assert [path.name for path in list_nominations(archive)] == names
    assert list_nominations(archive / "Example") == list_nominations(archive)
    assert read_bytes(archive / "Example/winter.scn") == members["Example/winter.scn"]
    assert f"holds {len(names)} .scn" in refusal(read_nomination, archive, read_network(archive))
    assert "no such file" in refusal(read_bytes, archive / "summer.scn")


def test_zip_with_one_nomination_in_an_inner_zip(folder, tmp_path):
    inner = write_zip(tmp_path / "inner.zip", {"winter.scn": (folder / "winter.scn").read_bytes()})
    outer = write_zip(tmp_path / "outer.zip", {"nominations.zip": inner.read_bytes()})
    assert read_nomination(outer, read_network(folder)).name == "winter"


def test_a_rewritten_zip_is_read_anew(tmp_path):
    for data in (b"first", b"the second"):
        assert read_bytes(write_zip(tmp_path / "a.zip", {"m": data}) / "m") == data


def test_files_are_in_natural_order(tmp_path):
    archive = write_zip(tmp_path / "days.zip", dict.fromkeys(["day_10.scn", "day_2.scn"], ""))
    assert [path.stem for path in list_nominations(archive)] == ["day_2", "day_10"]


def test_lists(folder, tmp_path):
    listing = tmp_path / "days.txt"
    listing.write_text("# cold\r\n\r\n example\\winter.scn \r\nexample\r\n", encoding="utf-16")
    assert list_nominations(f"@{listing}") == [folder / "winter.scn", *sorted(folder.glob("*.scn"))]
    listing.write_text("a.scn\nexample\nb.scn\n", encoding="utf-8")
    assert [problem.line for problem in problems(list_nominations, f"@{listing}")] == [1, 3]
