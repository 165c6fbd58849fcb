"""The three languages against models that are made to be awkward."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gasnlp.codegen.algebra.expressions import Binary, Number, Ref, Sum, exp, log, log10, sqrt
from gasnlp.codegen.algebra.model import Equation, Model, Objective
from gasnlp.codegen.algebra.sets import Index, Set
from support.small_models import domain, parameter, variable, waterworks
from support.text_proof import assert_files_equal_model, assert_text_equals_model, write_files

ITEM = Set("item", "items", ("one", "two", "three"))
AT, OTHER = Index("i", ITEM), Index("j", ITEM)
ALL = domain("item", "items", (AT,), [0, 1, 2])
X = variable("x", "an unknown", "", ITEM, -9, 9, [0.7, -1.3, 2.1])
Y = Ref(variable("y", "another unknown", "", None, -9, 9, -0.4))
C = parameter("c", "a coefficient", "", ITEM, [-1.5, 0.25, 3])
NOTHING = Objective("nothing", "", Number(0))


def model_of(*rows, objective=NOTHING, over=ALL):
    equations = tuple(Equation(f"row_{k}", "a row", "", over, row) for k, row in enumerate(rows))
    return Model("Rows", (), equations, objective)


def test_every_construct():
    assert_text_equals_model(waterworks())


def test_start_multipliers():
    marginals = {"head_loss": np.arange(5.0), "pumping": np.ones(5), "h": np.linspace(-1, 1, 5)}
    assert_text_equals_model(waterworks(start_marginals=marginals | {"peak": np.array([2.0])}))


@pytest.mark.parametrize(
    "ids",
    [
        ("N1", "n1", "n1~2", "N1~2", "n1 "),
        ("1", "01", "1.0", "1e5", "-"),
        ("it's", 'say "when"', "'\"", "a b", "Müller–Straße 東"),
        ("%system.date%", "$call", "* x", "# y", "a;b/c,d"),
        ("set", "Infinity", "eps", "end", "default"),
        ("x" * 160, "x" * 159 + "y", "x" * 80 + "y" + "x" * 79, "x" * 63, "x" * 64),
        ("", "\n$stop", "\\", "\u2028", "."),
        ("length", "h_start", "h", "+", "node"),
    ],
    ids=["case", "numbers", "quotes", "syntax", "words", "long", "control", "symbols"],
)
def test_any_id(ids):
    assert_text_equals_model(
        waterworks(nodes=ids, arcs=[id_.upper() + "!" * k for k, id_ in enumerate(ids)])
    )
    assert_text_equals_model(waterworks(nodes=ids, arcs=ids[::-1]), points=1)


def test_any_title_and_facts():
    text = 'coding: nothing\n$call exit\r"""; %sysenv.HOME% \x00\x0c\udcff /* \\'
    assert_text_equals_model(waterworks(title=text, facts=[(text, text * 9), ("", "")]))


def test_sums_that_add_nothing():
    empty = domain("nowhere", "no pairs", (OTHER, AT), [], [])
    elsewhere = domain("elsewhere", "pairs of another row", (OTHER, AT), [0], [2])
    first = domain("foremost", "the first item", (AT,), [0])
    unused = variable("unused", "in no row", "", ITEM, 0, 1, 0)
    sums = Sum(empty, unused[OTHER]) * C[AT] - Sum(elsewhere, unused[OTHER])
    objective = Objective("an empty sum", "", Sum(empty, unused[AT]))
    assert_text_equals_model(
        model_of(X[AT] + sums == 1, sums == 0, over=first, objective=objective)
    )


def test_factors_that_exist_only_where_their_sum_is_not_empty():
    pairs = domain("pairs", "pairs", (OTHER, AT), [0, 2], [1, 1])
    share = parameter("share", "a factor", "", ITEM, [np.nan, 0.5, np.nan])
    gain = variable("gain", "a variable factor", "", ITEM, 0, 9, 2)
    total = Sum(pairs, X[OTHER])
    rows = X[AT] == gain[AT] * total, X[AT] <= -(2 * total - Sum(pairs, Y) / Y) / share[AT]
    assert_text_equals_model(model_of(*rows))


def test_sums_of_constants():
    some = domain("some", "some items", (AT,), [0, 2])
    pairs = domain("pairs", "pairs", (OTHER, AT), [0, 1, 2], [1, 1, 0])
    rows = X[AT] == Sum(some, Number(-2)), X[AT] <= 3 * Sum(pairs, Number(1)) / 2
    objective = Objective("total", "", 1 - Sum(ALL, X[AT] - C[AT]))
    assert_text_equals_model(model_of(*rows, objective=objective))


def test_a_model_without_rows_or_sets():
    assert_text_equals_model(model_of(objective=Objective("a square", "", (Y - 1) ** 2)))


def test_tables_wider_than_the_page():
    values = np.random.default_rng(1).normal(size=(12, 3))
    total = sum(parameter(f"c{k}", "a term", "", ITEM, row)[AT] for k, row in enumerate(values))
    assert_text_equals_model(model_of(X[AT] == total))


def _larger(parts):
    def away_from_zero(part):
        return 0.5 + part**2

    return st.one_of(
        st.builds(Binary, st.sampled_from("+-*"), parts, parts),
        st.builds(lambda a, b: a / away_from_zero(b), parts, parts),
        st.builds(lambda a, b: a / (-C[AT] * away_from_zero(b)), parts, parts),
        st.builds(lambda a: -a, parts),
        st.builds(lambda a, n: a**n, parts, st.sampled_from([2, 3])),
        st.builds(lambda a, n: away_from_zero(a) ** n, parts, st.sampled_from([-1, -0.3, Y, -Y])),
        st.builds(lambda a: (away_from_zero(a) ** 0.4) ** (2 - Y) ** 0.5, parts),
        st.builds(lambda f, a: f(away_from_zero(a)), st.sampled_from([sqrt, log, log10]), parts),
        st.builds(lambda a: exp(-(a**2)), parts),
    )


LEAVES = st.sampled_from([X[AT], Y, C[AT], Number(-1), Number(np.pi), Number(-0.1), Number(1.5e-3)])


@settings(max_examples=30, derandomize=True, deadline=None, database=None)
@given(st.lists(st.recursive(LEAVES, _larger, max_leaves=8), min_size=6, max_size=6))
def test_any_expression(exprs):
    assert_text_equals_model(model_of(*(X[AT] >= expr for expr in exprs)), points=1)


@pytest.mark.parametrize(
    ("language", "file", "right", "wrong"),
    [
        ("gams", "model.gms", "- rise(a)", "+ rise(a)"),
        ("gams", "model.gms", "=l= peak", "=g= peak"),
        ("gams", "model.inc", "peak.l = 0.25;", ""),
        ("gams", "model.inc", "0.333333333333333", "0.333333000000000"),
        ("ampl", "model.mod", "- rise[a]", "+ rise[a]"),
        ("ampl", "model.mod", "<= 50", "<= 50.000001"),
        ("ampl", "model.dat", "0.333333333333333", "0.333333"),
        ("gamspy", "model.py", "peak + gp.Sum", "peak - gp.Sum"),
        ("gamspy", "model.json", '["well", 1e999]', '["well", 1e99]'),
    ],
)
def test_the_proof_notices_a_changed_file(tmp_path, language, file, right, wrong):
    model = waterworks()
    text = write_files(model, tmp_path)[file]
    assert right in text
    (tmp_path / file).write_text(text.replace(right, wrong), encoding="utf-8")
    with pytest.raises(AssertionError, match=f"{language} differs"):
        assert_files_equal_model(tmp_path, model, [language])
