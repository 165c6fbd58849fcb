"""Makes docs/columns.md from the vocabulary. Run `python tests/support/column_reference.py`."""

from itertools import groupby
from pathlib import Path

from gasnlp.codegen.formats.vocabulary import GROUPS, PHRASES, SYNONYMS, TABLES, WORDS

PAGE = Path(__file__).parents[2] / "docs" / "columns.md"

INTRO = """\
# Tables and columns

All that a [network's tables](networks.md), a [nomination](nominations.md) and
`--change` may say. This page is made from `codegen/formats/vocabulary.toml`. Case, spaces and
punctuation never matter, and GasLib's tags, such as `pressureMin`, work as titles too.
"""


def markdown(*rows):
    lines = [f"| {' | '.join(row)} |" for row in rows]
    return "\n".join([lines[0], "|" + "---|" * len(rows[0]), *lines[1:]])


def tables():
    rows = [("Table", "Also named", "Columns", "Required", "Left out, it is")]
    for table in (table for table in TABLES.values() if table.groups):
        defaults = [f"{name}: {value}" for name, value in table.defaults.items()]
        defaults += [f"{name}: {value}, with a warning" for name, value in table.assumed.items()]
        links = (f"[{group}](#{group.replace(' ', '-')})" for group in table.groups)
        cells = map(", ".join, (table.aliases, links, table.required))
        rows.append((f"`{table.name}`", *cells, "; ".join(defaults)))
    return markdown(*rows)


def columns(fields):
    rows = [("Column", "Such as", "Also titled", "Note")]
    for _, (first, *others) in groupby(fields, lambda field: field.family):
        name = f"{first.name} to {others[-1].name.split()[-1]}" if others else first.name
        holds = "yes, no" if first.is_flag else first.unit
        words = f"a [{first.words}](#words)" if first.words in WORDS else holds
        rows.append((f"`{name}`", words, ", ".join(first.aliases), first.note))
    return markdown(*rows)


def own_titles():
    rows = [("Table", "Column", "Also titled")]
    for table in TABLES.values():
        shared = (field for group in table.groups for field in GROUPS[group])
        for field, usual in zip(table.fields, shared, strict=True):
            if own := field.aliases[len(usual.aliases) :]:
                rows.append((f"`{table.name}`", f"`{field.name}`", ", ".join(own)))
    return markdown(*rows)


def page():
    words = [(g, f"`{w}`", ", ".join(also)) for g in WORDS for w, also in WORDS[g].items()]
    parts = [
        INTRO.strip(),
        "## Tables",
        tables(),
        "The table of nodes also takes [flows](#flows) and [slack](#slack), and those of entries, "
        "exits and storages take any of its columns. Every table of arcs takes those of "
        "[arc table](#arc-table). Some titles hold in one table only:",
        own_titles(),
        "## Columns",
        "The unit is only an example: any [unit](input-files.md#units) of its kind will do. The "
        "unmodelled columns affect the answer, so they are refused where they state anything.",
        *(part for name, own in GROUPS.items() for part in (f"### {name}", columns(own))),
        "## Synonyms",
        "Each may stand for its term anywhere in a title, and `min` or `max` may come first.",
        markdown(("Term", "Or"), *((f"`{t}`", ", ".join(s)) for t, s in SYNONYMS.items())),
        "## Words",
        "What a cell may say. A title that ends in a word for `label` is a description.",
        markdown(("List", "Meaning", "Or"), *words),
        "What stands for an empty cell, a heading or a date, and makes an unknown title a fault:",
        markdown(("List", "Texts"), *((n, f"`{'`, `'.join(x)}`") for n, x in PHRASES.items())),
    ]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
