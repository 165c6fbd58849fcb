"""The tables of a MatGas file: their columns in order, and what the model makes of them."""

_ARC = "id fr_junction to_junction"
_PIPE = f"{_ARC} diameter length friction_factor p_min p_max status"
_COMPRESSOR = (
    f"{_ARC} c_ratio_min c_ratio_max power_max flow_min flow_max "
    "inlet_p_min inlet_p_max outlet_p_min outlet_p_max status"
)
_EXIT = "id junction_id withdrawal_min withdrawal_max withdrawal_nominal is_dispatchable status"
_COLUMNS = {
    "junction": "id p_min p_max p_nominal junction_type status; pipeline_name edi_id lat lon",
    "pipe": f"{_PIPE}; is_bidirectional pipeline_name",
    "compressor": f"{_COMPRESSOR} operating_cost directionality; compressor_station_name",
    "short_pipe": f"{_ARC} status; is_bidirectional pipeline_name",
    "resistor": f"{_ARC} drag diameter status; is_bidirectional pipeline_name",
    "regulator": f"{_ARC} reduction_factor_min reduction_factor_max flow_min flow_max status; "
    "directionality discharge_coefficient design_flow_rate design_inlet_pressure "
    "design_outlet_pressure pipeline_name",
    "valve": f"{_ARC} status; flow_coefficient pipeline_name",
    "ne_pipe": f"{_PIPE} construction_cost; is_bidirectional pipeline_name",
    "ne_compressor": f"{_COMPRESSOR} construction_cost operating_cost directionality; "
    "compressor_station_name",
    "receipt": f"{_EXIT.replace('withdrawal', 'injection')}; offer_price name",
    "delivery": f"{_EXIT}; bid_price name",
    "transfer": f"{_EXIT}; bid_price offer_price exchange_point_name",
    "storage": "id junction_id well_diameter well_depth well_friction_factor reservoir_p_max "
    "base_gas_capacity total_field_capacity initial_field_capacity_percent reduction_factor_max "
    "c_ratio_max status flow_injection_rate_min flow_injection_rate_max "
    "flow_withdrawal_rate_min flow_withdrawal_rate_max; name",
}
REQUIRED = {table: names.partition(";")[0].split() for table, names in _COLUMNS.items()}
COLUMNS = {table: names.replace(";", "").split() for table, names in _COLUMNS.items()}
"""Those that follow them only describe."""
SUPPLIES = ("receipt", "delivery", "transfer", "storage")
ARCS = tuple(table for table in COLUMNS if table not in ("junction", *SUPPLIES))

ADDED = {
    **dict.fromkeys(ARCS, ("flow_direction", "flow_min", "flow_max", "is_bidirectional")),
    "junction": ("elevation",),
    "delivery": ("priority",),
}
"""The further columns that count, if they are named."""
DESCRIPTIVE = ("name", "pipeline_name", "edi_id", "compressor_station_name", "exchange_point_name")
_GLOBALS = """
    gas_specific_gravity specific_heat_capacity_ratio temperature compressibility_factor units R
    gas_molar_mass sound_speed economic_weighting is_per_unit base_pressure base_length base_flow
    name version
"""
GLOBALS = _GLOBALS.split()

PRICE_UNIT, POWER_PRICE_UNIT = "per kg/s", "per W"
EITHER_WAY, FORWARD_ONLY, BYPASS_BACKWARD = range(3)
"""A compressor's directionality."""

PA_PER_BAR, W_PER_MW, ATMOSPHERE = 1e5, 1e6, 101325.0
EXACT_GAS_CONSTANT = 8.314462618
"""J/(mol K), with which our model turns z into p/ρ."""

# GasModels.jl's own constants, on which its optima depend.
GAS_CONSTANT = 8.314
AIR_MOLAR_MASS = 0.02896
"""kg/mol"""
AIR_GAS_CONSTANT = 286.76
"""J/(kg K), in a compressor's power."""
HEIGHT_FACTOR = 9.81 / 9.80665
"""Its gravity over the standard one. A height times this weighs as much in our model."""
LEVEL_SLOPE = 5.0
"""Degrees, up to which a pipe counts as level."""
CHOICES = (
    "compressibility=constant",
    "temperature=fixed",
    "momentum=unchoked",
    "isentropic-exponent=constant",
)
