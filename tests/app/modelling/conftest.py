import pytest

from support import networks as build


@pytest.fixture
def loop(tmp_path):
    """A network and a nomination of 40 kg/s, which hold with the station and the valve in any state
    but a closed station. Gas enters at 50 to 60 bar."""
    network = build.write_network(
        tmp_path,
        build.source("S", pressureMin=50, pressureMax=60),
        *map(build.innode, "ABCD"),
        build.sink("T", pressureMin=30),
        build.sink("U"),
        build.pipe("line", "S", "A"),
        build.station("station", "A", "B"),
        build.pipe("feeder", "B", "T", diameter=400, length=30),
        build.valve("gate", "B", "C"),
        build.pipe("twin", "C", "D", diameter=400, length=30),
        build.arc("shortPipe", "joint", "D", "T"),
        build.pipe("spur", "T", "U", diameter=200),
    )
    flows = build.entry("S", 180), build.exit_("T", 162), build.exit_("U", 18)
    return network, build.write_scenario(tmp_path, *flows)


@pytest.fixture
def model_file(tmp_path):
    """Writes the code behind one line of imports."""

    def write(code):
        imports = "from gasnlp.modelling import constraint, objective, sqrt\n"
        (tmp_path / "mine.py").write_text(imports + code, encoding="utf-8")
        return tmp_path / "mine.py"

    return write
