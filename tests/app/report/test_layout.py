import numpy as np
import pytest

from gasnlp.report.layout import Wiring, node_points


def graph(positions, links):
    points = np.array([complex(*position or (np.nan, 0)) for position in positions])
    return points, Wiring(len(points), *np.array(links, dtype=np.intp).reshape(-1, 2).T)


def chain(count):
    return [(i, i + 1) for i in range(count - 1)]


def test_given_positions_keep_their_shape():
    points, placed = node_points(*graph([(10, 5), (50, 5), (50, 25)], chain(3)))
    assert placed == 0
    assert points == pytest.approx([0, 1, 1 + 0.5j])


def test_the_largest_coordinates_do_not_overflow():
    points, _ = node_points(*graph([(-1.7e308, 0), (1.7e308, 0)], chain(2)))
    assert points == pytest.approx([0, 1])


@pytest.mark.parametrize("position", [None, (3, 3)])
def test_a_ring_without_positions_becomes_a_circle(position):
    points, placed = node_points(*graph([position] * 24, [*chain(24), (23, 0)]))
    assert placed == 24
    assert np.abs(points - points.mean()) == pytest.approx(0.5, rel=0.05)
    assert np.abs(points - np.roll(points, 1)) == pytest.approx(np.sin(np.pi / 24), rel=0.1)


def test_missing_positions_lie_among_their_neighbours():
    positions = [(0, 0), (1, 0), None, (3, 0), (4, 0), None]
    points, placed = node_points(*graph(positions, [*chain(5), (0, 5)]))
    in_given_units = (points - points[0]) / (points[1] - points[0])
    assert placed == 2
    assert in_given_units[:5] == pytest.approx([0, 1, 2, 3, 4], abs=0.25)
    assert abs(in_given_units[5]) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize(
    ("positions", "links"),
    [
        ([None], []),
        ([None] * 2, chain(2)),
        ([None] * 3, chain(3)),
        ([None] * 5, []),
        ([None] * 7, [(0, 1), (0, 1), (2, 3), (4, 5)]),
        ([(0, 0), (1, 1), None], [(0, 1)]),
        ([None] * 500, [(0, i) for i in range(1, 500)]),
        ([None] * 5000, [((i - 1) // 2, i) for i in range(1, 5000)]),
    ],
    ids=["one", "two", "three", "no arcs", "parts", "lone node", "star", "tree"],
)
def test_every_node_gets_its_own_place_and_always_the_same(positions, links):
    points, _ = node_points(*graph(positions, links))
    both = np.r_[points.real, points.imag]
    assert ((both >= 0) & (both <= 1 + 1e-12)).all()
    assert len(np.unique(points.round(6))) == len(positions)
    assert (node_points(*graph(positions, links))[0] == points).all()
