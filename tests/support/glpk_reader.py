"""Evaluates rendered AMPL with GLPK, whose MathProg is a subset of it.

GLPK takes only linear models, so each variable becomes a parameter that holds a point and each row
a printf. Sets, parameters, the rows' sides and the data file are read as they stand.
"""

import math
import re
import sys
import tempfile
from pathlib import Path

import swiglpk as glpk

_INDEXING = r"(?:\s+\{(?P<indexing>[^}]*)\})?"
_SET = re.compile(r"^set (\w+)([^;]*);", re.M)
_PARAMETER = re.compile(rf"^param (\w+){_INDEXING}", re.M)
_VARIABLE = re.compile(rf"^var (?P<name>\w+){_INDEXING}(?P<phrases>[^;]*);", re.M)
ROW = re.compile(
    rf"^subject to (?P<name>\w+){_INDEXING}:(?P<left>[^;]*?)(?P<sense>[<>]?=)(?P<right>[^;]*);",
    re.M,
)
OBJECTIVE = re.compile(r"^minimize (?P<name>\w+):(?P<body>[^;]*);", re.M)
DEFINED = re.compile(rf"^var (?P<name>\w+){_INDEXING} =(?P<body>[^;]*);", re.M)
_DATUM = re.compile(r"^param (\w+) :=\n([^;]*);", re.M)


class GlpkError(Exception):
    pass


def evaluate_ampl(folder, point):
    """Records (kind, name, labels, numbers) at `point`, which maps (name, labels) to values.

    A "variable" has bounds, start and whether it is binary; a row, whose kind is its sense, has its
    residual; a "dual" has the start multiplier of a row; and the "objective" has its value.
    """
    model = (folder / "model.mod").read_text(encoding="utf-8")
    model = ROW.sub(_row, DEFINED.sub(r"param \g<name> {\g<indexing>} :=\g<body>;", model))
    model = OBJECTIVE.sub(lambda m: _printf("objective", m["name"], None, m["body"]), model)
    return _evaluate(folder, model, point)


def evaluate_declarations(folder):
    """As above, but with each member of a "set" and each value of a "param" in place of rows."""
    model = (folder / "model.mod").read_text(encoding="utf-8")
    model = OBJECTIVE.sub("", ROW.sub("", DEFINED.sub("", model)))
    listings = []
    for name, parents in _SET.findall(model):
        indices = ",".join(f"i{place}_" for place in range(parents.count(",") + 1))
        indices = f"({indices})" if "," in indices else indices
        listings.append(_printf("set", name, f"{indices} in {name}", 1))
    for name, indexing in _PARAMETER.findall(model):
        sets = [part.split()[-1] for part in indexing.split(",") if part]
        indexing = ", ".join(f"i{place}_ in {members}" for place, members in enumerate(sets))
        entry = f"{name}[{','.join(_dummies(indexing))}]" if sets else name
        listings.append(_printf("param", name, indexing, entry))
    return _evaluate(folder, model + "".join(listings), {})


def _evaluate(folder, model, point):
    model = _VARIABLE.sub(_variable, model)
    data, duals = _without_duals(folder)
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        (scratch / "model").write_text(model + "end;\n", encoding="utf-8")
        (scratch / "point").write_text(_point_data(point), encoding="utf-8")
        (scratch / "data").write_text(data, encoding="utf-8")
        _run(scratch, [scratch / "data", scratch / "point"])
        return [*map(_record, (scratch / "output").read_text().splitlines()), *duals]


def _without_duals(folder):
    """The data file, and the records that it has for rows. MathProg knows no such data."""
    model, data = ((folder / name).read_text("utf-8") for name in ("model.mod", "model.dat"))
    widths = {row["name"]: len(_dummies(row["indexing"])) + 1 for row in ROW.finditer(model)}
    duals = []
    for name, body in _DATUM.findall(data):
        if name in widths:
            words = [word.strip("'") for word in body.split()]
            for *labels, value in zip(*[iter(words)] * widths[name], strict=True):
                duals.append(("dual", name, tuple(labels), [float(value)]))
    return _DATUM.sub(lambda found: "" if found[1] in widths else found[0], data), duals


def _dummies(indexing):
    return re.findall(r"\w+", re.sub(r" in \w+", "", indexing or ""))


def _printf(kind, name, indexing, *values):
    dummies = _dummies(indexing)
    pattern = f"{kind} {name}{' %s' * len(dummies)} |{' %.17g' * len(values)}"
    arguments = ", ".join([*dummies, *(f"({value})" for value in values)])
    return f'printf {f"{{{indexing}}}: " if indexing else ""}"{pattern}\\n", {arguments};\n'


def _variable(found):
    name, indexing = found["name"], found["indexing"]
    given = list(filter(None, map(str.strip, found["phrases"].split(","))))
    binary = given[:1] == ["binary"]
    lower, upper = ("0", "1") if binary else ("-Infinity", "Infinity")
    phrases = {">=": lower, "<=": upper, ":=": "0"}
    for phrase in given[binary:]:
        if phrase[:2] not in phrases:
            raise GlpkError(f"unknown phrase {phrase} in {name}")
        phrases[phrase[:2]] = phrase[2:]
    if indexing and " in " not in indexing:
        indexing = f"member_ in {indexing}"
    declaration = f"param {name}{f' {{{indexing}}}' if indexing else ''};\n"
    return declaration + _printf("variable", name, indexing, *phrases.values(), int(binary))


def _row(found):
    sense = "==" if found["sense"] == "=" else found["sense"]
    residual = f"({found['left']}) - ({found['right']})"
    return _printf(sense, found["name"], found["indexing"], residual)


def _point_data(point):
    entries = {}
    for (name, labels), value in point.items():
        entries.setdefault(name, []).extend([*(f"'{label}'" for label in labels), repr(value)])
    statements = (f"param {name} := {' '.join(words)};\n" for name, words in entries.items())
    return f"data;\n{''.join(statements)}end;\n"


def _run(scratch, data_files):
    workspace = glpk.glp_mpl_alloc_wksp()
    glpk.glp_open_tee(str(scratch / "log"))
    try:
        failed = (
            glpk.glp_mpl_read_model(workspace, str(scratch / "model"), 1)
            or any(glpk.glp_mpl_read_data(workspace, str(path)) for path in data_files)
            or glpk.glp_mpl_generate(workspace, str(scratch / "output"))
        )
    finally:
        glpk.glp_mpl_free_wksp(workspace)
        glpk.glp_close_tee()
    if failed:
        raise GlpkError((scratch / "log").read_text(errors="replace")[-600:])


def _record(line):
    words, _, numbers = line.partition(" | ")
    kind, name, *labels = words.split()
    values = [float(number) for number in numbers.split()]
    # MathProg's Infinity is the largest double.
    values = [x * math.inf if abs(x) == sys.float_info.max else x for x in values]
    return kind, name, tuple(labels), values
