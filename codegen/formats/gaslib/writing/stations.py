"""The .cs file, with the polynomials back in GasLib's units."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from math import inf

import numpy as np

from gasnlp.codegen.formats.elements import kinds
from gasnlp.codegen.formats.elements.values import near, shortest
from gasnlp.codegen.formats.findings import Losses
from gasnlp.codegen.formats.gaslib.machines import DRIVE_KINDS, KILO, TO_KELVIN
from gasnlp.codegen.formats.gaslib.writing import markup
from gasnlp.codegen.formats.gaslib.writing.markup import Tag, child, quantity
from gasnlp.codegen.formats.quantities.units import POWER
from gasnlp.codegen.records.machines import (
    Biquadratic,
    Configuration,
    Drive,
    PistonCompressor,
    TurboCompressor,
)
from gasnlp.codegen.records.network import CompressorStation


def stations_tree(
    stations: Iterable[CompressorStation], ids: Mapping[str, str], losses: Losses
) -> Tag:
    tree = markup.root("compressorStations", "CompressorStations")
    for station in stations:
        assert station.machinery
        units = station.machinery.compressors
        element = child(tree, "compressorStation", id=ids[station.id])
        compressors = child(element, "compressors")
        for unit in sorted(units, key=lambda each: isinstance(each, PistonCompressor)):
            if isinstance(unit, TurboCompressor):
                _turbo(compressors, unit)
            elif isinstance(unit, PistonCompressor):
                piston = child(compressors, "pistonCompressor", id=unit.id, drive=unit.drive.id)
                limited = replace(unit, torque_max=0.0) if unit.torque_max == inf else unit
                markup.quantities(piston, limited, kinds.PISTON.fields)
        drives = child(element, "drives")
        distinct = {unit.drive.id: unit.drive for unit in units}.values()
        for drive in sorted(distinct, key=lambda each: DRIVE_KINDS.index(each.kind)):
            _drive(drives, drive)
            if drive.kind != "steamTurbine" and (drive.power_min or not drive.explicit):
                losses.add(drive.id, f"power min or explicit of a {drive.kind}")
        configurations = child(element, "configurations")
        for configuration in station.machinery.configurations.values():
            _configuration(configurations, configuration)
    return tree


def _turbo(parent: Tag, turbo: TurboCompressor) -> None:
    element = child(parent, "turboCompressor", id=turbo.id, drive=turbo.drive.id)
    markup.quantities(element, turbo, (field for field in kinds.TURBO.fields if field.tag))
    for name, rows in (("n_isoline", turbo.head), ("eta_ad_isoline", turbo.efficiency)):
        _coefficients(element, name, [c for row in rows for c in _unscaled(row, 1.0)])
    _coefficients(element, "surgeline", turbo.surge_line)
    _coefficients(element, "chokeline", turbo.choke_line)


def _drive(parent: Tag, drive: Drive) -> None:
    element = child(parent, drive.kind, id=drive.id)
    _coefficients(element, "energy_rate_fun", _unscaled(drive.energy_rate, 1 / KILO))
    limit = drive.power_limit
    if drive.kind == "steamTurbine":
        element.set("explicit", str(int(drive.explicit)))
        quantity(element, "powerMin", drive.power_min, POWER)
        quantity(element, "powerMax", limit[0][0], POWER)
    elif drive.kind == "gasTurbine" or np.any(limit[1:]):
        _coefficients(element, "power_fun", _over_celsius(limit))
    else:
        _coefficients(element, "power_fun", _unscaled(limit[0], 1 / KILO))


def _coefficients(element: Tag, name: str, values: Iterable[float]) -> None:
    for number, value in enumerate(values, start=1):
        quantity(element, f"{name}_coeff_{number}", value)


def _unscaled(quadratic: Sequence[float], scale: float) -> Iterator[float]:
    """Of F, where the record holds `scale` F(1000 x)."""
    for power, value in enumerate(quadratic):
        estimate = value / KILO**power / scale
        exact = shortest(estimate, lambda c: c * KILO**power * scale == value)  # noqa: B023
        yield estimate if exact is None else exact


def _over_celsius(limit: Biquadratic) -> list[float]:
    """From MW over (K, 1000/min) to kW over (°C, 1/min).

    The shift of the temperature cancels digits, so each column is sought among its neighbours,
    from the highest power down, until it is read back exactly.
    """
    wanted, scales = np.array(limit), KILO ** np.arange(3)
    found = np.zeros((3, 3))

    def settle(row: int, column: int, exactly: bool = True) -> bool:
        if row < 0:
            return True
        rest = TO_KELVIN[row, row + 1 :] @ found[row + 1 :, column]
        estimate = float(wanted[row, column] * KILO / scales[column] - rest)
        for found[row, column] in near(estimate) if exactly else [estimate]:
            read = TO_KELVIN @ (found * scales) / KILO
            is_met = not exactly or read[row, column] == wanted[row, column]
            if is_met and settle(row - 1, column, exactly):
                return True
        return False

    for column in range(3):
        if not settle(2, column):
            settle(2, column, exactly=False)
    return found.ravel().tolist()


def _configuration(parent: Tag, configuration: Configuration) -> None:
    count = str(len(configuration.stages))
    element = child(parent, "configuration", confId=configuration.id, nrOfSerialStages=count)
    for number, units in enumerate(configuration.stages, start=1):
        stage = child(element, "stage", stageNr=str(number), nrOfParallelUnits=str(len(units)))
        for unit in units:
            child(stage, "compressor", id=unit.id, nominalSpeed=f"{KILO * unit.speed_max:g}")
