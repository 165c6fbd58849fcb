"""A strict reader of .nl files, after Gay's "Writing .nl Files". It shares no code with the writer.

Solvers trust the header's counts and the order of rows and columns, so it checks those too.
"""

import math
import operator
from collections import Counter
from itertools import accumulate

_UNARY = {"o16": operator.neg, "o39": math.sqrt, "o42": math.log10, "o43": math.log}
_UNARY["o44"] = math.exp
_BINARY = {"o0": operator.add, "o1": operator.sub, "o2": operator.mul, "o3": operator.truediv}
_BINARY["o5"] = math.pow
_NAME_FILES = "model.col", "model.row"
_SENSES = {"1": "<=", "2": ">=", "4": "=="}


def evaluate_nl(folder, point):
    """Records of the objective, variables, rows and multipliers. A row has its key alone."""
    columns, rows = ([*map(_key, (folder / name).read_text().split())] for name in _NAME_FILES)
    file = _File((folder / "model.nl").read_text(), [point[key] for key in columns])
    assert (len(columns), len(rows)) == (len(file.bounds), len(file.sides) + 1)
    binaries = file.check_columns()
    file.check_rows()
    records = [("objective", *rows[-1], [file.value("O", "G", 0)])]
    for at, key in enumerate(columns):
        records.append(("variable", *key, [*file.bounds[at], file.pairs["x"][at], at in binaries]))
        lower, upper = (file.pairs.get(f"ipopt_z{end}_in", {}).get(at, 0) for end in "LU")
        assert lower >= 0 >= upper
        records.append(("dual", *key, [lower + upper]))
    for at, (kind, side) in enumerate(file.sides):
        records.append((_SENSES[kind], *rows[at], [file.value("C", "J", at) - float(side)]))
        records.append(("dual", *rows[at], [file.pairs.get("d", {}).get(at, 0)]))
    return records


def _key(name):
    symbol, _, label = name.removesuffix("]").partition("[")
    return symbol, (label,) if label else ()


class _File:
    def __init__(self, text, x):
        self.x, self.lines = x, (line.partition("#")[0].split() for line in text.splitlines())
        first, *options = next(self.lines)
        assert first == f"g{len(options)}"
        self.header = [list(map(int, next(self.lines))) for _ in range(9)]
        self.graphs, self.pairs, self.sides = {}, {}, []
        for head, *more in self.lines:
            self._segment(head[0], int(head[1:] or 0), more)

    def _segment(self, letter, number, more):
        variables, rows = self.header[0][:2]
        if letter in "CO":
            assert (letter, number) not in self.graphs and more == ["0"] * (letter == "O")
            used = set()
            self.graphs[letter, number] = self._graph(used), used
        elif letter in "JG":
            self.pairs[letter, number] = self._pairs(int(*more))
        elif letter in "xd":
            self.pairs[letter] = self._pairs(number)
        elif letter == "S":
            assert number == 4, "a suffix of variables, with real values"
            self.pairs[more[1]] = self._pairs(int(more[0]))
        elif letter == "r":
            self.sides = [next(self.lines) for _ in range(rows)]
        elif letter == "b":
            self.bounds = [_range(*next(self.lines)) for _ in range(variables)]
        else:
            assert letter == "k" and not any(key[0] == "J" for key in self.pairs)
            self.column_ends = [int(*next(self.lines)) for _ in range(number)]

    def _pairs(self, count):
        pairs = {int(at): float(x) for at, x in (next(self.lines) for _ in range(count))}
        assert list(pairs) == sorted(pairs) and len(pairs) == count > 0
        return pairs

    def _graph(self, used):
        (word,) = next(self.lines)
        if word[0] == "n":
            return float(word[1:])
        if word[0] == "v":
            used.add(int(word[1:]))
            return self.x[int(word[1:])]
        if word == "o54":
            count = int(*next(self.lines))
            assert count >= 3
            return sum(self._graph(used) for _ in range(count))
        if word in _UNARY:
            return _UNARY[word](self._graph(used))
        return _BINARY[word](self._graph(used), self._graph(used))

    def value(self, graph, gradient, at):
        (value, used), linear = self.graphs[graph, at], self.pairs.get((gradient, at), {})
        assert used <= linear.keys(), "solvers take the sparsity from the linear part"
        return value + sum(slope * self.x[column] for column, slope in linear.items())

    def check_rows(self):
        (variables, rows, *others), (nonlinear, of_objective) = self.header[:2]
        assert others == [1, 0, sum(kind == "4" for kind, _ in self.sides)]
        assert [at for at in range(rows) if self.graphs["C", at][1]] == list(range(nonlinear))
        assert of_objective == bool(self.graphs["O", 0][1])
        entries = Counter(column for at in range(rows) for column in self.pairs.get(("J", at), ()))
        assert self.column_ends == list(accumulate(entries[at] for at in range(variables - 1)))
        assert self.header[6] == [entries.total(), len(self.pairs.get(("G", 0), ()))]

    def check_columns(self):
        """Returns the binaries, which are the last of each group."""
        in_rows = set().union(*(used for key, (_, used) in self.graphs.items() if key[0] == "C"))
        in_objective = self.graphs["O", 0][1]
        rows_end, objective_end, both_end = self.header[3]
        assert in_rows == set(range(rows_end))
        assert in_objective == {*range(both_end), *range(rows_end, objective_end)}
        assert objective_end > rows_end or objective_end == both_end
        linear, integer, *nonlinear = self.header[5]
        assert integer == 0
        ends = both_end, rows_end, objective_end, len(self.x)
        groups = zip(ends, (*nonlinear, linear), strict=True)
        return {at for end, count in groups for at in range(end - count, end)}


def _range(kind, *numbers):
    ends = list(map(float, numbers))
    assert all(map(math.isfinite, ends))
    lower, upper = {
        "0": ends,
        "1": [-math.inf, *ends],
        "2": [*ends, math.inf],
        "3": [-math.inf, *ends, math.inf],
        "4": ends * 2,
    }[kind]
    return lower, upper
