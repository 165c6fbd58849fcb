"""A file's globals: its gas, and the units of its numbers."""

from dataclasses import replace
from math import sqrt

from gasnlp.codegen.formats.matgas import layout
from gasnlp.codegen.formats.matgas.document import Document, Row
from gasnlp.codegen.formats.quantities.numbers import Allowed
from gasnlp.codegen.formats.quantities.units import LENGTH, PRESSURE
from gasnlp.codegen.records.composition import fitted
from gasnlp.codegen.records.gas import H_GAS
from gasnlp.codegen.records.written import Written

_MMSCFD = 0.02832e6 / 86_400
"""m³/s"""
_MILE = 1609.64
"""m, as GasModels.jl has it."""
_HORSEPOWER = 745.699872
"""W"""
_WIDEST = 3.0
"""m. A file in US units with a larger diameter counts in inches."""
_LIGHTEST, _HEAVIEST = 0.002, 0.1
"""kg/mol"""


class Constants:
    def __init__(self, document: Document) -> None:
        self._document = document
        gravity, temperature = self._number("gas_specific_gravity"), self._number("temperature")
        self._number("compressibility_factor")  # only the speed of sound tells z
        self.kappa = self._number("specific_heat_capacity_ratio")
        r_gas, air = self._number("R", layout.GAS_CONSTANT), layout.AIR_MOLAR_MASS
        molar_mass = self._number("gas_molar_mass", air * gravity)
        sound = self._number("sound_speed", sqrt(r_gas * temperature / molar_mass))
        weighting = document.stated("economic_weighting")
        self.weighting = weighting.number("economic_weighting", Allowed.NOT_NEGATIVE, 1.0)
        """Of money in the cost, where a watt has the rest."""
        self.density = layout.ATMOSPHERE * air * gravity / (r_gas * temperature)
        """kg/m³, of a standard volume and in a resistor."""
        self.factors = self._factors(sound)
        """To the SI unit, by the unit's name and for `diameter`."""
        for key, is_wrong, rule in (
            ("specific_heat_capacity_ratio", self.kappa < 1.02, "be at least 1.02"),
            ("economic_weighting", self.weighting > 1, "be at most 1"),
            ("gas_molar_mass", molar_mass < _LIGHTEST or molar_mass > _HEAVIEST, "be in kg/mol"),
        ):
            if is_wrong:
                document.stated(key).fault(f"{key} must {rule}")
        if document.findings.faults:
            document.findings.conclude()
        self.gas = replace(
            fitted(H_GAS, {"molar_mass": 1000 * molar_mass}), temperature=temperature
        )
        self.z = sound**2 * molar_mass / (layout.EXACT_GAS_CONSTANT * temperature)
        self.efficiency = sound**2 * gravity / (layout.AIR_GAS_CONSTANT * temperature)
        """With it, a head that has z gives the power that has none."""

    def quote(
        self,
        row: Row,
        column: str,
        unit: str = "",
        allowed: Allowed = Allowed.FINITE,
        default: float | None = None,
    ) -> Written:
        """In an SI unit."""
        factor = self.factors.get(column) or self.factors.get(unit, 1.0)
        number = row.number(column, allowed, default)
        return Written(column, number * factor, unit, row.file, row.line)

    def _number(self, key: str, default: float | None = None) -> float:
        return self._document.stated(key).number(key, Allowed.POSITIVE, default)

    def _factors(self, sound: float) -> dict[str, float]:
        factors = dict.fromkeys(("Pa", "m", "diameter", "kg/s", "W"), 1.0)
        units = self._document.stated("units")
        if units.text("units").lower() == "usc":
            factors = self._us_factors(units)
        elif units.text("units").lower() != "si":
            units.fault("units must be 'si' or 'usc'")
        if self._document.stated("is_per_unit").one_of("is_per_unit", 0, 1, default=0):
            pressure, length = self._number("base_pressure"), self._number("base_length")
            flow = self._number("base_flow", pressure * factors["Pa"] / sound / factors["kg/s"])
            for unit, base in (("Pa", pressure), ("m", length), ("kg/s", flow), ("W", flow)):
                factors[unit] *= base
        return factors

    def _us_factors(self, units: Row) -> dict[str, float]:
        """The manual of GasModels.jl and its code disagree. The diameters tell which is meant."""
        psi = PRESSURE.unit("psi").factor * layout.PA_PER_BAR
        mile, inch = (LENGTH.unit(name).factor for name in ("mile", "inch"))
        flow, tables = _MMSCFD * self.density, self._document.tables
        rows = (row for table in ("pipe", "ne_pipe") for row in tables.get(table, ()))
        if any(row.number("diameter") > _WIDEST for row in rows):
            units.warn("diameters are read as inches and powers as hp, unlike in GasModels.jl")
            return {"Pa": psi, "m": mile, "diameter": inch, "kg/s": flow, "W": _HORSEPOWER}
        units.warn("diameters are read as metres and powers scaled like flows, as in GasModels.jl")
        return {"Pa": psi, "m": _MILE, "diameter": 1.0, "kg/s": flow, "W": flow}
