"""TOML and JSON files past a limit are refused before they are parsed."""

import pytest

import gasnlp
from gasnlp.codegen.formats import limits
from gasnlp.codegen.formats.files.settings_file import read_json, read_toml
from support.inputs import refusal

DEEP = "[" * 40 + "]" * 40


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("[x" + ".y" * 3000 + "]", "32 levels"),
        ("x" + ' . "y z"' * 40 + " = 1", "32 levels"),
        (f"x = {DEEP}", "32 levels"),
        ("x = " + "{y = " * 40 + "1" + "}" * 40, "32 levels"),
        ("x = " + "7" * 6000, "100 digits"),
        ("x = 0x" + "f" * 400, "100 digits"),
    ],
    ids=range(6),
)
def test_toml(tmp_path, line, cause):
    (tmp_path / "a.toml").write_text(f'note = """it\'s\n]]]"""  # "\n{line}\n')
    message = refusal(read_toml, tmp_path / "a.toml")
    assert "a.toml:3: " in message
    assert cause in message


def test_strings_and_comments_do_not_count(tmp_path):
    text = DEEP + ".a" * 40 + " " + "9" * 200
    (tmp_path / "a.toml").write_text(f'a = \'{text}\' # {text}\nb = """\n\\"{text}"""')
    assert read_toml(tmp_path / "a.toml").content == {"a": text, "b": f'"{text}'}
    (tmp_path / "a.json").write_text(f'{{"a": "\\"{text}"}}')
    assert read_json(tmp_path / "a.json").content == {"a": f'"{text}'}


@pytest.mark.parametrize("value", [DEEP, "7" * 6000], ids=["deep", "long"])
@pytest.mark.parametrize(
    ("name", "read"),
    [
        ("result.json", lambda path: gasnlp.load_result(path.parent)),
        ("study.json", lambda path: gasnlp.load_study(path.parent)),
        ("recipe.json", lambda path: gasnlp.import_solution(path.parent)),
        ("network.gasnlp.json", gasnlp.read_network),
        ("pandapipes.json", gasnlp.read_network),
    ],
)
def test_every_kind_of_json(tmp_path, name, read, value):
    (tmp_path / name).write_text(f'{{\n"a": {value}}}')
    message = refusal(read, tmp_path / name)
    assert f"{name}:2: " in message
    assert "exceeds the limit" in message


@pytest.mark.parametrize("option", ["decisions", "changes", "aspects_file", "sequence"])
def test_size(example, tmp_path, option):
    with (tmp_path / "big.toml").open("wb") as file:
        file.truncate(limits.SETTINGS_BYTES + 1)
    inputs = example / "example.net", example / "winter.scn"
    assert "limit of 8 MB" in refusal(gasnlp.validate, *inputs, **{option: tmp_path / "big.toml"})


def test_number_of_values(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "JSON_VALUES", 100)
    (tmp_path / "a.json").write_text('{"a": [' + "[]," * 60 + "[]]}")
    assert "limit of 100 values" in refusal(read_json, tmp_path / "a.json")
