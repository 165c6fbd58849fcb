"""What HiGHS is given is never tighter than what was built."""

from math import inf, nan

import pytest

from gasnlp.search.relaxation.milp import Effort, Milp, Status


def one_row(factor, least, most=inf):
    """least <= factor x + y <= most, with x up to 1e12 and y = 0."""
    milp = Milp()
    x, y = milp.columns("x", 2, 0, [1e12, 0], binary=[False, True])
    milp.add(milp.rows("row", 1, least, most), [x, y], [factor, 1])
    return milp


@pytest.mark.parametrize(
    ("row", "status"),
    [
        ((1e-10, 50), Status.SOLVED),
        ((-1e-10, -inf, -50), Status.SOLVED),
        ((1e-10, 101), Status.INFEASIBLE),
        ((1e16, 50), Status.UNKNOWN),
        ((nan, 50), Status.UNKNOWN),
        ((1.0, nan), Status.UNKNOWN),
    ],
)
def test_a_factor_that_highs_drops_or_refuses_proves_nothing(row, status):
    assert one_row(*row).solve_confirmed(Effort(), inf)[0] is status


def test_highs_is_given_an_ascii_name_to_write_to(tmp_path, monkeypatch):
    import highspy

    names, write = [], highspy.Highs.writeModel
    monkeypatch.setattr(highspy.Highs, "writeModel", lambda s, x: names.append(x) or write(s, x))
    (folder := tmp_path / "Straße").mkdir()
    one_row(1.0, 50).write(folder / "relaxation.mps")
    assert "ENDATA" in (folder / "relaxation.mps").read_text()
    assert names == ["relaxation.mps"]
