from math import pi

import pytest

from gasnlp.codegen.algebra.expressions import Ref, Sum, sqrt
from gasnlp.codegen.algebra.sets import Index, Set
from gasnlp.codegen.render.dialects import AMPL, GAMS, GAMSPY
from gasnlp.codegen.render.printer import Printer
from gasnlp.codegen.render.wrapping import flat, wrap
from support.small_models import domain, variable

NODE, ARC = Set("node", "nodes", ("n1",)), Set("arc", "arcs", ("a1",))
n, a = Index("n", NODE), Index("a", ARC)
INFLOW, EXIT = domain("inflow", "", (a, n), [0], [0]), domain("exit", "", (n,), [0])
p, q = variable("p", "", "", NODE, 0, 1, 0)[n], variable("q", "", "", ARC, 0, 1, 0)[a]
x, y, z = (Ref(variable(name, "", "", None, 0, 1, 0)) for name in "xyz")


@pytest.mark.parametrize(
    ("expr", "gams", "ampl", "gamspy"),
    [
        (p**2 + p**3, "sqr(p(n)) + power(p(n), 3)", "p[n]^2 + p[n]^3", "p[n]**2 + p[n]**3"),
        (x ** (y**z), "x**(y**z)", "x^(y^z)", "x**(y**z)"),
        ((-x) ** -0.5, "(-x)**(-0.5)", "(-x)^(-0.5)", "(-x)**(-0.5)"),
        (x + -2 * y - -z, "x - 2*y + z", "x - 2*y + z", "x - 2 * y + z"),
        (x + (y - z) - (y + z), *["x + y - z - (y + z)"] * 3),
        (x * (y / z) / (y * z), "x*y/(z*y*z)", "x*y/(z*y*z)", "x * y / (z * y * z)"),
        (x * 1e-7 * (1 / y) * pi, "1e-7*pi*x/y", "1e-7*pi*x/y", "1e-7 * pi * x / y"),
        (-(x + y) * sqrt(z), *["-(x + y) * sqrt(z)"] * 3),
        (
            Sum(INFLOW, q - 1) / 2,
            "sum(inflow(a,n), q(a) - 1) / 2",
            "(sum {(a,n) in inflow} (q[a] - 1)) / 2",
            "gp.Sum(inflow[a, n], q[a] - 1) / 2",
        ),
        (Sum(EXIT, p), "p(n)$exit(n)", "(if n in exit then p[n])", "p[n].where[exit[n]]"),
    ],
)
def test_one_expression_in_each_dialect(expr, gams, ampl, gamspy):
    texts = [flat(Printer(dialect).expr(expr, n)) for dialect in (GAMS, AMPL, GAMSPY)]
    assert texts == [gams, ampl, gamspy]


def test_lines_break_before_the_weakest_operator_and_align_within_brackets():
    long = Ref(variable("a_name_of_thirty_two_characters_", "", "", None, 0, 1, 0))
    text = Printer(AMPL).expr(x * (long * long + long * y - z) + long)
    assert wrap(text, 0, 0).splitlines() == [
        "x * (a_name_of_thirty_two_characters_*a_name_of_thirty_two_characters_",
        "     + a_name_of_thirty_two_characters_*y - z)",
        "+ a_name_of_thirty_two_characters_",
    ]
