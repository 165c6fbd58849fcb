import pytest

import gasnlp
from gasnlp import write_example
from gasnlp.codegen.formats import read_network


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    write_example(folder)
    return folder


@pytest.fixture(scope="session")
def network(example):
    return read_network(example / "example.net")


@pytest.fixture(scope="session")
def winter(example):
    aspects = {"temperature": "tracked"}
    files = example / "example.net", example / "winter.scn", example / "winter"
    return gasnlp.validate(*files, aspects=aspects, sequence="basic")


@pytest.fixture(scope="session")
def overload(example):
    files = example / "example.net", example / "overload.scn", example / "overload"
    return gasnlp.validate(*files, sequence="basic")


@pytest.fixture(scope="session")
def pages(example):
    """One of each kind."""
    net, days = example / "example.net", [example / "winter.scn", example / "overload.scn"]
    quick = {"sequence": "basic", "jobs": 1}
    approaches = ["sequential", "direct"]
    (broken := example / "broken.scn").write_text("<boundaryValue")
    study = gasnlp.study(net, [broken, *days], example / "study", approach=approaches, **quick)
    lines = ["village_line", "moor_bypass", "city_line"]
    outages = gasnlp.outages(net, days[0], example / "outages", of=lines, **quick)
    capacity = gasnlp.capacity(net, days[0], example / "capacity", at="city", sequence="basic")
    table = gasnlp.capacity(
        net, days, example / "capacities", each="exit", at=["village", "city"], gap=0.5, **quick
    )
    folders = {
        "capacities": table.folder,
        "run": study.folder / study.runs["folder"].iloc[-1],
        "study": study.folder,
        "outages": outages.folder,
        "capacity": capacity.folder,
    }
    return {kind: folder / "report.html" for kind, folder in folders.items()}
