import cProfile
import pstats
import tracemalloc

from gasnlp.codegen.formats import read_network, read_nomination
from support.networks import write_large


def cost(folder, count):
    """Function calls and peak memory, which unlike time do not depend on the machine's load."""
    net, scn = write_large(folder, count)
    tracemalloc.start()
    with cProfile.Profile() as profile:
        assert len(read_nomination(scn, read_network(net)).nodes) == count
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return pstats.Stats(profile).total_calls, peak


def test_reading_grows_linearly(tmp_path):
    for small, large in zip(cost(tmp_path, 200), cost(tmp_path, 800), strict=True):
        assert large < 4.4 * small
