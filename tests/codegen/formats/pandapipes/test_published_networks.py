"""The networks that come with pandapipes, against the pressures that their files hold."""

import os
from pathlib import Path

import numpy as np
import pytest

import gasnlp
from support.pandapipes_files import gauge_pressures, stanet_cases, table_of

STANET_NOISE = 3e-4
"""bar. STANET's pressures have four decimals, and pandapipes meets them to this."""


@pytest.fixture(scope="module")
def package():
    folder = os.environ.get("PANDAPIPES_DIR")
    if not folder or not Path(folder, "networks").is_dir():
        pytest.skip("PANDAPIPES_DIR does not name the folder of the pandapipes package")
    return Path(folder)


def test_stanet_with_colebrook(package):
    cases = [path for path in stanet_cases(package) if path.stem.endswith("_PC")]
    assert len(cases) == 10
    for path in cases:
        theirs = table_of(path, "junction")["p_stanet"].to_numpy(float)
        gap = np.nanmax(np.abs(gauge_pressures(gasnlp.validate(path), path) - theirs))
        assert gap <= max(0.01 * (np.nanmax(theirs) - np.nanmin(theirs)), STANET_NOISE), path.stem


def test_the_files_of_all_versions_are_one_network(package):
    paths = sorted(package.glob("test/api/old_versions/*_gas.json"))
    networks = [gasnlp.read_network(path) for path in paths]
    pipes = {
        tuple((a.id, a.length, a.diameter) for a in n.arcs if a.kind == "pipe") for n in networks
    }
    assert len(paths) > 10
    assert len(pipes) == 1
