"""The readers against GasLib's own files."""

import re
from xml.etree import ElementTree

import pytest
from numpy.polynomial.polynomial import polyval, polyval2d

from gasnlp.codegen.formats import list_nominations, read_network, read_nomination
from gasnlp.codegen.records.network import CompressorStation


@pytest.fixture(scope="module")
def networks(gaslib):
    return {folder: read_network(folder) for folder in sorted(gaslib.glob("GasLib-*"))}


def test_every_network_and_its_first_nomination(networks):
    for folder, network in networks.items():
        size = folder.name.removeprefix("GasLib-")
        assert not size.isdigit() or len(network.nodes) == int(size)
        nomination = read_nomination(list_nominations(folder)[0], network)
        flows = [node.flow.lower for node in nomination.nodes.values()]
        assert abs(sum(flows)) < 1e-3 * sum(map(abs, flows))
        for warning in network.warnings + nomination.warnings:
            assert re.search("flow has no unit|has no arc|nrOfParallelUnits", warning.cause)


def measured_machines(networks):
    """Each compressor's record, with its own and its drive's XML, parsed independently."""
    for network in networks.values():
        for file in (file for file in network.files if file.endswith(".cs")):
            root = ElementTree.parse(file).getroot()
            for station in network.arcs_of(CompressorStation):
                xml = root.find(f"*[@id='{station.id}']")
                for machine in station.machinery.compressors:
                    own = xml.find(f"{{*}}compressors/*[@id='{machine.id}']")
                    yield machine, own, xml.find(f"{{*}}drives/*[@id='{machine.drive.id}']")


def measurements(parent, *names):
    """Without the rows of zeros that stand for none."""
    for measurement in parent.iterfind("{*}measurement"):
        values = [float(measurement.find(f"{{*}}{name}").get("value")) for name in names]
        if all(values):
            yield values


def test_maps_reproduce_their_measurements(networks):
    points = 0
    for machine, xml, _ in measured_machines(networks):
        for isoline in xml.iterfind("{*}characteristicDiagramMeasurements/*"):
            efficiency = float(isoline.get("value"))
            for flow, speed, head in measurements(
                isoline, "volumetricFlowrate", "speed", "adiabaticHead"
            ):
                assert polyval2d(flow, speed / 1000, machine.head) == pytest.approx(head, rel=0.05)
                fitted = polyval2d(flow, speed / 1000, machine.efficiency)
                assert fitted == pytest.approx(efficiency, abs=0.07)
                points += 1
    assert points > 1000


def test_drives_reproduce_their_measurements(networks):
    fuel_points = power_points = 0
    for machine, _, xml in measured_machines(networks):
        drive = machine.drive
        for curve in xml.iterfind("{*}specificEnergyConsumptionMeasurements"):
            for power, fuel in measurements(curve, "compressorPower", "fuelConsumption"):
                if drive.energy_rate[1]:  # otherwise a placeholder
                    assert polyval(power / 1000, drive.energy_rate) == pytest.approx(
                        fuel / 1000, rel=0.05
                    )
                    fuel_points += 1
        for curve in [
            *xml.iterfind("{*}maximalPowerMeasurements"),
            *xml.iterfind(".//{*}ambientTemperature"),
        ]:
            ambient = float(curve.get("value", 15)) + 273.15
            for speed, power in measurements(curve, "speed", "maximalPower"):
                fitted = polyval2d(ambient, speed / 1000, drive.power_limit)
                assert fitted == pytest.approx(power / 1000, rel=0.05)
                power_points += 1
    assert min(fuel_points, power_points) > 40
