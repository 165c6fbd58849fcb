"""TOML and JSON files as people type and paste them."""

import pytest

from gasnlp import InputError
from gasnlp.codegen.formats.files.settings_file import read_json, read_toml


def test_a_no_break_space_is_a_blank_except_in_an_id(tmp_path):
    path = tmp_path / "pasted.toml"
    path.write_text('["a\xa0b"]\nfriction\xa0=\xa0"smooth"\n', encoding="utf-8")
    assert read_toml(path).content == {"a\xa0b": {"friction": "smooth"}}


@pytest.mark.parametrize(
    ("read", "text", "words"),
    [
        (read_toml, "\n", "the file is empty"),
        (read_toml, "```toml\nformat = 1\n```", "the line reads '```toml'"),
        (read_json, '{"states": {},\n}', "no comma may follow the last entry"),
        (read_json, '// mine\n{"states": {}}', "the line reads '// mine'"),
        (read_json, '{"format": NaN}', "has format nan"),
        (read_json, '{"v": "open", "v": "closed"}', "'v' stands twice"),
    ],
)
def test_a_refusal_names_its_cause(tmp_path, read, text, words):
    (tmp_path / "mine").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=words):
        read(tmp_path / "mine")
