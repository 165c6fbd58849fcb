from types import SimpleNamespace

from gasnlp.codegen.records.instance.scales import Scales
from gasnlp.codegen.records.violations import Violation
from gasnlp.solving.outcome.proofs import misses_by_far_more


def missing(**bars):
    violations = [Violation("pipe", name, "pipe_loss", x, "bar") for name, x in bars.items()]
    instance = SimpleNamespace(scales=Scales())
    return SimpleNamespace(violations=violations, instance=instance, converged=True)


def test_a_miss_that_the_detail_hardly_moves_upholds_the_simpler_proof():
    assert misses_by_far_more(missing(north=2.1), missing(north=2.0))
    assert not misses_by_far_more(missing(north=1.5), missing(north=2.0))


def test_a_miss_of_the_same_size_at_another_place_does_not():
    assert not misses_by_far_more(missing(south=2.0), missing(north=2.0))
