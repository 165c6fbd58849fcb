import pytest

from gasnlp.codegen.formats.titles import parse_column
from gasnlp.codegen.formats.vocabulary import TABLES, WORDS, meaning_of
from support import column_reference


def test_the_manual_lists_the_vocabulary():
    found = column_reference.PAGE.read_text(encoding="utf-8")
    assert found == column_reference.page(), column_reference.__doc__


@pytest.mark.parametrize("table", TABLES)
def test_no_title_is_hidden_by_another_of_its_table(table):
    fields = TABLES[table].fields
    for field in fields:
        for title in (field.name, *field.aliases):
            assert parse_column(0, title, fields).field is field, title


def test_no_word_has_two_meanings():
    lists = {**WORDS, "tables": {name: table.aliases for name, table in TABLES.items()}}
    del lists["summary"]  # its words are also sought within others
    for name, meanings in lists.items():
        for meaning, words in meanings.items():
            assert {meaning_of(name, word) for word in (meaning, *words)} == {meaning}


@pytest.mark.parametrize(
    ("title", "name", "unit"),
    [
        ("Höchstdruck (barg)", "pressure max", "barg"),
        ("max_pressure_bar", "pressure max", "bar"),
        ("Length in km", "length", "km"),
        ("diameter [in]", "diameter", "in"),
        ("Diameter (in)", "diameter", "in"),
        ("pressure [max]", "pressure max", ""),
        ("k_mm", "roughness", "mm"),
        ("fr_junction", "from", ""),
        ("diameter_method", None, ""),
        ("date", None, ""),
        ("kind of soil", None, ""),
    ],
)
def test_titles_of_a_pipe(title, name, unit):
    column = parse_column(0, title, TABLES["pipes"].fields)
    assert (column.field and column.field.name, column.unit) == (name, unit)
