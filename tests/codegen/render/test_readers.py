"""The readers refuse what the real programs would."""

import casadi
import pytest

from support.gams_reader import read_gams
from support.gams_semantics import GamsError
from support.gamspy_reader import read_gamspy
from support.glpk_reader import GlpkError
from support.small_models import waterworks
from support.text_proof import assert_files_equal_model, write_files


def plant(folder, file, right, wrong):
    text = write_files(waterworks(), folder)[file]
    assert right in text
    (folder / file).write_text(text.replace(right, wrong, 1), encoding="utf-8")


@pytest.mark.parametrize(
    ("code", "file", "right", "wrong"),
    [
        (61, "model.gms", "sqr(q(a))", "abs(q(a))"),
        (66, "model.inc", "demand(n) = sink_data(n,'demand');", ""),
        (141, "model.inc", "g = 9.81;", ""),
        (71, "model.gms", "peak_load(running(a)).. work(a) =l= peak;", ""),
        (103, "model.gms", "$offDigit", "Parameter w 'w';\nw = 0.12345678901234567;"),
        (109, "model.inc", "unused", "u" * 64),
        (120, "model.gms", "Equation balance(n)", "Equation balance(k)"),
        (140, "model.gms", "=l= peak", "=l= peek"),
        (125, "model.gms", "sum(inflow(a,n), q(a))", "sum(n, h(n))"),
        (148, "model.gms", "- rise(a)", "- rise(a,u)"),
        (149, "model.gms", "=l= peak", "=l= h(n)"),
        (170, "model.inc", "lift.well.town", "lift.well.city"),
        (171, "model.gms", "- rise(a)", "- rise(u)"),
        (172, "model.inc", "unused", "MAIN"),
        (198, "model.gms", "- rise(a)", "- rise(a-1)"),
        (198, "model.gms", "- rise(a)", "- ord(a)"),
        (225, "model.inc", "0.333333333333333", "0.333333333333333   7"),
        (445, "model.gms", "- rise(a)", "+ -rise(a)"),
        (None, "model.gms", "**1.5", "**1.5**2"),
        (None, "model.gms", "power(-q(a), 3)", "power(-q(a), 1.5)"),
        (None, "model.gms", "(h(v)/h(u))**1.5", "(-g)**1.5"),
        (None, "model.gms", "* Waterworks", "* %system.date%"),
        (None, "model.gms", "$onEmpty", "$call true"),
        (None, "model.gms", "Model gasnlp", "display g;\nModel gasnlp"),
        (None, "model.gms", "=l= peak;", "=l= peak"),
        (None, "model.inc", "unused", "eps"),
    ],
)
def test_gams_errors(tmp_path, code, file, right, wrong):
    plant(tmp_path, file, right, wrong)
    with pytest.raises(GamsError) as raised:
        read_gams(tmp_path / "model.gms")
    assert code is None or raised.value.code == code


@pytest.mark.parametrize(
    ("error", "right", "wrong"),
    [
        (TypeError, 'description="nodes"', 'text="nodes"'),
        (TypeError, "output=sys.stdout", "log=sys.stdout"),
        (ValueError, "domain_violation_limit", "domain_limit"),
        (AttributeError, "q.up[", "q.upper_bound["),
        (AttributeError, "gasnlp.num_iterations", "gasnlp.iterations"),
        (GamsError, "- rise[a]", "- rise[u]"),
        (GamsError, "work[a] <= peak", "work[a] - peak"),
    ],
)
def test_gamspy_errors(tmp_path, error, right, wrong):
    plant(tmp_path, "model.py", right, wrong)
    with pytest.raises(error):
        read_gamspy(tmp_path / "model.py")


@pytest.mark.parametrize(
    ("message", "file", "right", "wrong"),
    [
        ("peek not defined", "model.mod", "<= peak", "<= peek"),
        ("out of domain", "model.mod", "- rise[a]", "- rise[u]"),
        ("not within", "model.dat", "(lift,well,town)", "(lift,well,city)"),
        ("no value for g", "model.dat", "param g := 9.81;", ""),
    ],
)
def test_ampl_errors(tmp_path, message, file, right, wrong):
    plant(tmp_path, file, right, wrong)
    with pytest.raises(GlpkError, match=message):
        assert_files_equal_model(tmp_path, waterworks(), ["ampl"])


def test_what_is_read_can_be_computed_in_casadi(tmp_path):
    write_files(waterworks(), tmp_path)
    program = read_gams(tmp_path / "model.gms")
    x, start = casadi.SX.sym("x", len(program.columns)), [c.start for c in program.columns]
    rows = casadi.vertcat(*(row.residual(casadi.vertsplit(x), casadi) for row in program.rows))
    values = casadi.Function("rows", [x], [rows])(start).full().ravel()
    assert values == pytest.approx([row.residual(start) for row in program.rows])
