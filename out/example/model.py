"""Written by gasnlp. `python model.py` solves the model and writes solution.gdx."""

# Stationary gas network model
#
# Network      example
# Nomination   winter
# Aspects      temperature=fixed, molar-mass=fixed, calorific-value=fixed, pseudocritical=fixed,
#              heat-capacity=fixed, norm-density=fixed, fuel-gas=neglected,
#              equation-of-state=standard, isentropic-exponent=constant, friction=colebrook,
#              machines=detailed, momentum=approximation, compressibility=papay,
#              mean-pressure=variable
# Penalty      l1 on compressor, control-valve, drive, pipe, resistor
# Active       city_regulator, hill_station (configuration piston_alone), moor_station
#              (configuration turbo_1_alone)
# Closed       moor_bypass
# Open         ring_valve
# Size         288 variables, 262 constraints
# Fingerprint  390f47e93d2c125b

import json
import sys
from math import pi
from pathlib import Path

import gamspy as gp
from gamspy.math import exp, log, log10, sqrt

folder = Path(__file__).resolve().parent
container = gp.Container()

# --- Sets -----------------------------------------------------------------------------------------

nodes = gp.Set(container, "nodes", description="nodes, and points inside active facilities")
n = gp.Alias(container, "n", nodes)
u = gp.Alias(container, "u", nodes)
v = gp.Alias(container, "v", nodes)

arcs = gp.Set(container, "arcs", description="arcs, and parts of active facilities")
a = gp.Alias(container, "a", arcs)

powers = gp.Set(
    container, "powers", records=["0", "1", "2"], description="of the argument of a polynomial"
)

pipe = gp.Set(container, "pipe", domain=[a, u, v], description="pipes, from u to v")
steep_pipe = gp.Set(
    container, "steep_pipe", domain=[a, u, v], description="pipes that rise or fall by over 100 m"
)
sloped_pipe = gp.Set(
    container, "sloped_pipe", domain=[a, u, v], description="approximated pipes that rise or fall"
)
link = gp.Set(
    container, "link", domain=[a, u, v], description="short pipes, open valves and bypasses"
)
closed_arc = gp.Set(container, "closed_arc", domain=[a, u, v], description="closed arcs")
two_way_resistor = gp.Set(
    container, "two_way_resistor", domain=[a, u, v], description="fixed losses in either direction"
)
one_way_resistor = gp.Set(
    container,
    "one_way_resistor",
    domain=[a, u, v],
    description="fixed losses inside active facilities",
)
drag_resistor = gp.Set(
    container, "drag_resistor", domain=[a, u, v], description="resistors with a drag factor"
)
regulator = gp.Set(
    container, "regulator", domain=[a, u, v], description="regulators of active control valves"
)
active_control_valve = gp.Set(
    container,
    "active_control_valve",
    domain=[a, u, v],
    description="active control valves, from u to v",
)
active_station = gp.Set(
    container, "active_station", domain=[a, u, v], description="active stations, from u to v"
)
machine = gp.Set(
    container, "machine", domain=[a, u, v], description="running machines, from inlet u to outlet v"
)
turbo = gp.Set(container, "turbo", domain=[a, u, v], description="running turbo compressors")
piston = gp.Set(container, "piston", domain=[a, u, v], description="running piston compressors")
driven_machine = gp.Set(
    container, "driven_machine", domain=[a, u, v], description="machines with a drive of their own"
)
burns = gp.Set(container, "burns", domain=[a, n], description="machine a burns gas from node n")
metered_arc = gp.Set(
    container,
    "metered_arc",
    domain=[a, u, v],
    description="arcs with a limit of speed or operating volume",
)
arrives = gp.Set(container, "arrives", domain=[a, n], description="arc a ends at node n")
leaves = gp.Set(container, "leaves", domain=[a, n], description="arc a starts at node n")
arcs_with_q = gp.Set(container, "arcs_with_q", domain=a, description="the arcs at which q exists")
nodes_with_p = gp.Set(
    container, "nodes_with_p", domain=n, description="the nodes at which p exists"
)
machine_arcs = gp.Set(container, "machine_arcs", domain=a, description="the arcs in machine")
pipe_arcs = gp.Set(container, "pipe_arcs", domain=a, description="the arcs in pipe")
drag_resistor_arcs = gp.Set(
    container, "drag_resistor_arcs", domain=a, description="the arcs in drag_resistor"
)

# --- Parameters -----------------------------------------------------------------------------------

# Pipes
viscosity = gp.Parameter(container, "viscosity", description="dynamic viscosity [Pa s]")
t = gp.Parameter(container, "t", description="temperature [K]")
t_crit = gp.Parameter(container, "t_crit", description="pseudocritical temperature [K]")
p_crit = gp.Parameter(container, "p_crit", description="pseudocritical pressure [bar]")
r_gas = gp.Parameter(container, "r_gas", description="molar gas constant [J/(mol K)]")
molar_mass = gp.Parameter(container, "molar_mass", description="molar mass [kg/kmol]")
gauss_point = gp.Parameter(
    container, "gauss_point", description="first of two Gauss points in [0, 1] [-]"
)
gravity = gp.Parameter(container, "gravity", description="gravitational acceleration [kJ/(kg m)]")
diameter = gp.Parameter(container, "diameter", domain=a, description="inner diameter [m]")
roughness = gp.Parameter(container, "roughness", domain=a, description="roughness of the wall [m]")
rise = gp.Parameter(container, "rise", domain=a, description="height of v above u [m]")
pipe_length = gp.Parameter(container, "pipe_length", domain=a, description="length [m]")

# Links, valves and resistors
q_smooth = gp.Parameter(
    container, "q_smooth", description="flow below which |q| is rounded off [kg/s]"
)
valve_difference_min = gp.Parameter(
    container,
    "valve_difference_min",
    domain=a,
    description="lower limit of the pressure difference [bar]",
)
valve_difference_max = gp.Parameter(
    container,
    "valve_difference_max",
    domain=a,
    description="upper limit of the pressure difference [bar]",
)
pressure_loss = gp.Parameter(
    container, "pressure_loss", domain=a, description="fixed pressure loss [bar]"
)
drag_factor = gp.Parameter(container, "drag_factor", domain=a, description="drag factor [-]")
bore = gp.Parameter(container, "bore", domain=a, description="diameter of a resistor [m]")
reduction_min = gp.Parameter(
    container, "reduction_min", domain=a, description="lower limit of the pressure reduction [bar]"
)
reduction_max = gp.Parameter(
    container, "reduction_max", domain=a, description="upper limit of the pressure reduction [bar]"
)
control_valve_inlet_min = gp.Parameter(
    container,
    "control_valve_inlet_min",
    domain=a,
    description="lower limit of the inlet pressure [bar]",
)
control_valve_outlet_max = gp.Parameter(
    container,
    "control_valve_outlet_max",
    domain=a,
    description="upper limit of the outlet pressure [bar]",
)

# Compressor stations
kappa = gp.Parameter(container, "kappa", description="isentropic exponent [-]")
norm_density = gp.Parameter(container, "norm_density", description="normal density [kg/m3]")
heating_ratio = gp.Parameter(
    container, "heating_ratio", description="heating over calorific value [-]"
)
calorific_value = gp.Parameter(container, "calorific_value", description="calorific value [MJ/m3]")
station_inlet_min = gp.Parameter(
    container, "station_inlet_min", domain=a, description="lower limit of the inlet pressure [bar]"
)
station_outlet_max = gp.Parameter(
    container,
    "station_outlet_max",
    domain=a,
    description="upper limit of the outlet pressure [bar]",
)
head_fit = gp.Parameter(
    container,
    "head_fit",
    domain=[a, powers, powers],
    description="head, by power of volume and of shaft_speed [kJ/kg]",
)
surge_fit = gp.Parameter(
    container,
    "surge_fit",
    domain=[a, powers],
    description="head on the surge line, by power of volume [kJ/kg]",
)
choke_fit = gp.Parameter(
    container,
    "choke_fit",
    domain=[a, powers],
    description="head on the choke line, by power of volume [kJ/kg]",
)
eta_fit = gp.Parameter(
    container,
    "eta_fit",
    domain=[a, powers, powers],
    description="efficiency, by power of volume and of shaft_speed [-]",
)
swept_volume = gp.Parameter(container, "swept_volume", domain=a, description="volume per turn [m3]")
ratio_max = gp.Parameter(
    container, "ratio_max", domain=a, description="largest compression ratio [-]"
)
torque_max = gp.Parameter(
    container, "torque_max", domain=a, description="upper limit of the torque [kNm]"
)
drive_fit = gp.Parameter(
    container,
    "drive_fit",
    domain=[a, powers, powers],
    description="largest power, by power of t_ambient and of shaft_speed [MW]",
)
t_ambient = gp.Parameter(container, "t_ambient", domain=a, description="ambient temperature [K]")
burn_fit = gp.Parameter(
    container,
    "burn_fit",
    domain=[a, powers],
    description="fuel power, by power of shaft_power [MW]",
)

# Flow limits
flow_area = gp.Parameter(
    container, "flow_area", domain=a, description="area that the gas flows through [m2]"
)
inlet_velocity_min = gp.Parameter(
    container,
    "inlet_velocity_min",
    domain=a,
    description="lower limit of the gas speed at the inlet [m/s]",
)
inlet_velocity_max = gp.Parameter(
    container,
    "inlet_velocity_max",
    domain=a,
    description="upper limit of the gas speed at the inlet [m/s]",
)
outlet_velocity_min = gp.Parameter(
    container,
    "outlet_velocity_min",
    domain=a,
    description="lower limit of the gas speed at the outlet [m/s]",
)
outlet_velocity_max = gp.Parameter(
    container,
    "outlet_velocity_max",
    domain=a,
    description="upper limit of the gas speed at the outlet [m/s]",
)

# Bounds and start values
supply_lower = gp.Parameter(
    container, "supply_lower", domain=n, description="lower bound of supply [kg/s]"
)
supply_upper = gp.Parameter(
    container, "supply_upper", domain=n, description="upper bound of supply [kg/s]"
)
supply_start = gp.Parameter(
    container, "supply_start", domain=n, description="start value of supply [kg/s]"
)
q_lower = gp.Parameter(container, "q_lower", domain=a, description="lower bound of q [kg/s]")
q_upper = gp.Parameter(container, "q_upper", domain=a, description="upper bound of q [kg/s]")
q_start = gp.Parameter(container, "q_start", domain=a, description="start value of q [kg/s]")
friction_start = gp.Parameter(
    container, "friction_start", domain=a, description="start value of friction [kg2/s2]"
)
p_mean_start = gp.Parameter(
    container, "p_mean_start", domain=a, description="start value of p_mean [bar]"
)
p_lower = gp.Parameter(container, "p_lower", domain=n, description="lower bound of p [bar]")
p_upper = gp.Parameter(container, "p_upper", domain=n, description="upper bound of p [bar]")
p_start = gp.Parameter(container, "p_start", domain=n, description="start value of p [bar]")
z_start = gp.Parameter(container, "z_start", domain=a, description="start value of z [-]")
p_over_rho_start = gp.Parameter(
    container, "p_over_rho_start", domain=a, description="start value of p_over_rho [kJ/kg]"
)
z_near_u_start = gp.Parameter(
    container, "z_near_u_start", domain=a, description="start value of z_near_u [-]"
)
p_over_rho_near_u_start = gp.Parameter(
    container,
    "p_over_rho_near_u_start",
    domain=a,
    description="start value of p_over_rho_near_u [kJ/kg]",
)
z_near_v_start = gp.Parameter(
    container, "z_near_v_start", domain=a, description="start value of z_near_v [-]"
)
p_over_rho_near_v_start = gp.Parameter(
    container,
    "p_over_rho_near_v_start",
    domain=a,
    description="start value of p_over_rho_near_v [kJ/kg]",
)
sloped_pipe_loss_under_start = gp.Parameter(
    container,
    "sloped_pipe_loss_under_start",
    domain=a,
    description="start value of sloped_pipe_loss_under [bar]",
)
steep_pipe_loss_under_start = gp.Parameter(
    container,
    "steep_pipe_loss_under_start",
    domain=a,
    description="start value of steep_pipe_loss_under [bar]",
)
resistor_loss_under_start = gp.Parameter(
    container,
    "resistor_loss_under_start",
    domain=a,
    description="start value of resistor_loss_under [bar]",
)
piping_loss_under_start = gp.Parameter(
    container,
    "piping_loss_under_start",
    domain=a,
    description="start value of piping_loss_under [bar]",
)
p_upstream_start = gp.Parameter(
    container, "p_upstream_start", domain=a, description="start value of p_upstream [bar]"
)
drag_loss_under_start = gp.Parameter(
    container, "drag_loss_under_start", domain=a, description="start value of drag_loss_under [bar]"
)
volume_start = gp.Parameter(
    container, "volume_start", domain=a, description="start value of volume [m3/s]"
)
shaft_speed_lower = gp.Parameter(
    container, "shaft_speed_lower", domain=a, description="lower bound of shaft_speed [1000/min]"
)
shaft_speed_upper = gp.Parameter(
    container, "shaft_speed_upper", domain=a, description="upper bound of shaft_speed [1000/min]"
)
shaft_speed_start = gp.Parameter(
    container, "shaft_speed_start", domain=a, description="start value of shaft_speed [1000/min]"
)
speed_isoline_under_start = gp.Parameter(
    container,
    "speed_isoline_under_start",
    domain=a,
    description="start value of speed_isoline_under [kJ/kg]",
)
choke_line_under_start = gp.Parameter(
    container,
    "choke_line_under_start",
    domain=a,
    description="start value of choke_line_under [kJ/kg]",
)
efficiency_lower = gp.Parameter(
    container, "efficiency_lower", domain=a, description="lower bound of efficiency [-]"
)
efficiency_upper = gp.Parameter(
    container, "efficiency_upper", domain=a, description="upper bound of efficiency [-]"
)
efficiency_start = gp.Parameter(
    container, "efficiency_start", domain=a, description="start value of efficiency [-]"
)
displacement_under_start = gp.Parameter(
    container,
    "displacement_under_start",
    domain=a,
    description="start value of displacement_under [m3/s]",
)
fuel_start = gp.Parameter(
    container, "fuel_start", domain=a, description="start value of fuel [kg/s]"
)
z_u_start = gp.Parameter(container, "z_u_start", domain=a, description="start value of z_u [-]")
p_over_rho_u_start = gp.Parameter(
    container, "p_over_rho_u_start", domain=a, description="start value of p_over_rho_u [kJ/kg]"
)
volume_u_start = gp.Parameter(
    container, "volume_u_start", domain=a, description="start value of volume_u [m3/s]"
)
z_v_start = gp.Parameter(container, "z_v_start", domain=a, description="start value of z_v [-]")
p_over_rho_v_start = gp.Parameter(
    container, "p_over_rho_v_start", domain=a, description="start value of p_over_rho_v [kJ/kg]"
)
volume_v_start = gp.Parameter(
    container, "volume_v_start", domain=a, description="start value of volume_v [m3/s]"
)

# JSON has no word for infinity, so the data says 1e999.
for name, records in json.loads((folder / "model.json").read_text(encoding="utf-8")).items():
    container[name].setRecords(records)

area = gp.Parameter(container, "area", domain=a, description="cross section [m2]")
area[pipe_arcs[a]] = pi * diameter[a]**2 / 4

q_viscous = gp.Parameter(
    container, "q_viscous", domain=a, description="flow with a Reynolds number of 1 [kg/s]"
)
q_viscous[pipe_arcs[a]] = area[a] * viscosity / diameter[a]

rel_roughness = gp.Parameter(
    container, "rel_roughness", domain=a, description="roughness term of Colebrook's law [-]"
)
rel_roughness[pipe_arcs[a]] = roughness[a] / (3.71 * diameter[a])

lift = gp.Parameter(
    container, "lift", domain=a, description="potential energy gained from u to v [kJ/kg]"
)
lift[pipe_arcs[a]] = gravity * rise[a]

resistance = gp.Parameter(
    container, "resistance", domain=a, description="resistance of a pipe [bar2 s2/(kg kJ)]"
)
resistance[pipe_arcs[a]] = 1e-7 * pipe_length[a] / (area[a]**2 * diameter[a])

drag = gp.Parameter(
    container, "drag", domain=a, description="resistance of a drag resistor [bar2 s2/(kg kJ)]"
)
drag[drag_resistor_arcs[a]] = 8e-7 * drag_factor[a] / (pi**2 * bore[a]**4)

# --- Variables ------------------------------------------------------------------------------------

supply = gp.Variable(container, "supply", domain=n, description="mass flow into the network [kg/s]")
q = gp.Variable(container, "q", domain=a, description="mass flow from u to v [kg/s]")
friction = gp.Variable(
    container, "friction", domain=a, description="friction factor times q |q| [kg2/s2]"
)
p_mean = gp.Variable(
    container, "p_mean", domain=a, description="pressure on average over a pipe [bar]"
)
p = gp.Variable(container, "p", domain=n, description="pressure [bar]")
z = gp.Variable(container, "z", domain=a, description="compressibility factor [-]")
p_over_rho = gp.Variable(
    container, "p_over_rho", domain=a, description="pressure over density [kJ/kg]"
)
z_near_u = gp.Variable(
    container, "z_near_u", domain=a, description="compressibility factor near u [-]"
)
p_over_rho_near_u = gp.Variable(
    container, "p_over_rho_near_u", domain=a, description="pressure over density near u [kJ/kg]"
)
z_near_v = gp.Variable(
    container, "z_near_v", domain=a, description="compressibility factor near v [-]"
)
p_over_rho_near_v = gp.Variable(
    container, "p_over_rho_near_v", domain=a, description="pressure over density near v [kJ/kg]"
)
sloped_pipe_loss_over = gp.Variable(
    container,
    "sloped_pipe_loss_over",
    "positive",
    domain=a,
    description="excess in sloped_pipe_loss [bar]",
)
sloped_pipe_loss_under = gp.Variable(
    container,
    "sloped_pipe_loss_under",
    "positive",
    domain=a,
    description="shortfall in sloped_pipe_loss [bar]",
)
steep_pipe_loss_over = gp.Variable(
    container,
    "steep_pipe_loss_over",
    "positive",
    domain=a,
    description="excess in steep_pipe_loss [bar]",
)
steep_pipe_loss_under = gp.Variable(
    container,
    "steep_pipe_loss_under",
    "positive",
    domain=a,
    description="shortfall in steep_pipe_loss [bar]",
)
resistor_loss_over = gp.Variable(
    container,
    "resistor_loss_over",
    "positive",
    domain=a,
    description="excess in resistor_loss [bar]",
)
resistor_loss_under = gp.Variable(
    container,
    "resistor_loss_under",
    "positive",
    domain=a,
    description="shortfall in resistor_loss [bar]",
)
piping_loss_over = gp.Variable(
    container, "piping_loss_over", "positive", domain=a, description="excess in piping_loss [bar]"
)
piping_loss_under = gp.Variable(
    container,
    "piping_loss_under",
    "positive",
    domain=a,
    description="shortfall in piping_loss [bar]",
)
p_upstream = gp.Variable(
    container, "p_upstream", domain=a, description="pressure ahead of a resistor [bar]"
)
drag_loss_over = gp.Variable(
    container, "drag_loss_over", "positive", domain=a, description="excess in drag_loss [bar]"
)
drag_loss_under = gp.Variable(
    container, "drag_loss_under", "positive", domain=a, description="shortfall in drag_loss [bar]"
)
reduction_min_limit_under = gp.Variable(
    container,
    "reduction_min_limit_under",
    "positive",
    domain=a,
    description="shortfall in reduction_min_limit [bar]",
)
reduction_max_limit_over = gp.Variable(
    container,
    "reduction_max_limit_over",
    "positive",
    domain=a,
    description="excess in reduction_max_limit [bar]",
)
control_valve_inlet_min_limit_under = gp.Variable(
    container,
    "control_valve_inlet_min_limit_under",
    "positive",
    domain=a,
    description="shortfall in control_valve_inlet_min_limit [bar]",
)
control_valve_outlet_max_limit_over = gp.Variable(
    container,
    "control_valve_outlet_max_limit_over",
    "positive",
    domain=a,
    description="excess in control_valve_outlet_max_limit [bar]",
)
station_inlet_min_limit_under = gp.Variable(
    container,
    "station_inlet_min_limit_under",
    "positive",
    domain=a,
    description="shortfall in station_inlet_min_limit [bar]",
)
station_outlet_max_limit_over = gp.Variable(
    container,
    "station_outlet_max_limit_over",
    "positive",
    domain=a,
    description="excess in station_outlet_max_limit [bar]",
)
pressure_rise_under = gp.Variable(
    container,
    "pressure_rise_under",
    "positive",
    domain=a,
    description="shortfall in pressure_rise [bar]",
)
volume = gp.Variable(
    container, "volume", domain=a, description="operating volume flow at the inlet [m3/s]"
)
head = gp.Variable(container, "head", domain=a, description="adiabatic head [kJ/kg]")
shaft_speed = gp.Variable(container, "shaft_speed", domain=a, description="shaft speed [1000/min]")
speed_isoline_over = gp.Variable(
    container,
    "speed_isoline_over",
    "positive",
    domain=a,
    description="excess in speed_isoline [kJ/kg]",
)
speed_isoline_under = gp.Variable(
    container,
    "speed_isoline_under",
    "positive",
    domain=a,
    description="shortfall in speed_isoline [kJ/kg]",
)
surge_line_over = gp.Variable(
    container, "surge_line_over", "positive", domain=a, description="excess in surge_line [kJ/kg]"
)
choke_line_under = gp.Variable(
    container,
    "choke_line_under",
    "positive",
    domain=a,
    description="shortfall in choke_line [kJ/kg]",
)
efficiency = gp.Variable(container, "efficiency", domain=a, description="adiabatic efficiency [-]")
efficiency_map_over = gp.Variable(
    container,
    "efficiency_map_over",
    "positive",
    domain=a,
    description="excess in efficiency_map [percent]",
)
efficiency_map_under = gp.Variable(
    container,
    "efficiency_map_under",
    "positive",
    domain=a,
    description="shortfall in efficiency_map [percent]",
)
displacement_over = gp.Variable(
    container,
    "displacement_over",
    "positive",
    domain=a,
    description="excess in displacement [m3/s]",
)
displacement_under = gp.Variable(
    container,
    "displacement_under",
    "positive",
    domain=a,
    description="shortfall in displacement [m3/s]",
)
compression_ratio_over = gp.Variable(
    container,
    "compression_ratio_over",
    "positive",
    domain=a,
    description="excess in compression_ratio [bar]",
)
torque_max_limit_over = gp.Variable(
    container,
    "torque_max_limit_over",
    "positive",
    domain=a,
    description="excess in torque_max_limit [kNm]",
)
shaft_power = gp.Variable(container, "shaft_power", domain=a, description="shaft power [MW]")
drive_power_over = gp.Variable(
    container, "drive_power_over", "positive", domain=a, description="excess in drive_power [MW]"
)
fuel = gp.Variable(container, "fuel", domain=a, description="fuel gas [kg/s]")
z_u = gp.Variable(container, "z_u", domain=a, description="compressibility factor at the inlet [-]")
p_over_rho_u = gp.Variable(
    container, "p_over_rho_u", domain=a, description="pressure over density at the inlet [kJ/kg]"
)
volume_u = gp.Variable(
    container, "volume_u", domain=a, description="operating volume flow at the inlet [m3/s]"
)
z_v = gp.Variable(
    container, "z_v", domain=a, description="compressibility factor at the outlet [-]"
)
p_over_rho_v = gp.Variable(
    container, "p_over_rho_v", domain=a, description="pressure over density at the outlet [kJ/kg]"
)
volume_v = gp.Variable(
    container, "volume_v", domain=a, description="operating volume flow at the outlet [m3/s]"
)
objective_value = gp.Variable(container, "objective_value", description="slack [-]")

# --- Nodes ----------------------------------------------------------------------------------------

mass_balance = gp.Equation(
    container, "mass_balance", domain=n, description="what flows into a node flows out [kg/s]"
)
mass_balance[n] = supply[n] + gp.Sum(arrives[a, n], q[a]) == gp.Sum(leaves[a, n], q[a])

# --- Pipes ----------------------------------------------------------------------------------------

# odds of the laminar law
laminar_odds = exp(28 * log(2620 / (sqrt(q[a]**2 + (750 * q_viscous[a])**2) / q_viscous[a])))

# Reynolds number
reynolds = sqrt(q[a]**2 + (50 * q_viscous[a])**2) / q_viscous[a]

# estimate of 1/sqrt(friction factor)
swamee_jain = -2 * log10(rel_roughness[a] + 5.74 / reynolds**0.9)

# 1/sqrt(friction factor) after step 1 on Colebrook's law
colebrook_1 = -2 * log10(rel_roughness[a] + 2.51 * swamee_jain / reynolds)

# 1/sqrt(friction factor) after step 2 on Colebrook's law
colebrook_2 = -2 * log10(rel_roughness[a] + 2.51 * colebrook_1 / reynolds)

def_friction = gp.Equation(
    container, "def_friction", domain=[a, u, v], description="friction factor times q |q| [kg2/s2]"
)
def_friction[pipe[a, u, v]] = (
    friction[a]
    == q[a] * q_viscous[a] * (64 + (reynolds / colebrook_2**2 - 64) / (1 + laminar_odds))
)

def_p_mean = gp.Equation(
    container, "def_p_mean", domain=[a, u, v], description="pressure on average over a pipe [bar]"
)
def_p_mean[pipe[a, u, v]] = p_mean[a] == 2 * (p[u] + p[v] - p[u] * p[v] / (p[u] + p[v])) / 3

def_z_pipe = gp.Equation(
    container, "def_z_pipe", domain=[a, u, v], description="compressibility factor [-]"
)
def_z_pipe[pipe[a, u, v]] = (
    z[a] == 1 - 3.52 * exp(-2.26 * t / t_crit) * p_mean[a] / p_crit
            + 0.274 * exp(-1.878 * t / t_crit) * (p_mean[a] / p_crit)**2
)

def_p_over_rho_pipe = gp.Equation(
    container, "def_p_over_rho_pipe", domain=[a, u, v], description="pressure over density [kJ/kg]"
)
def_p_over_rho_pipe[pipe[a, u, v]] = p_over_rho[a] == z[a] * r_gas * t / molar_mass

def_z_near_u = gp.Equation(
    container, "def_z_near_u", domain=[a, u, v], description="compressibility factor near u [-]"
)
def_z_near_u[steep_pipe[a, u, v]] = (
    z_near_u[a] == 1 - 3.52 * exp(-2.26 * t / t_crit) * p[u]**(1 - gauss_point) * p[v]**gauss_point
                       / p_crit
                   + 0.274 * exp(-1.878 * t / t_crit)
                     * (p[u]**(1 - gauss_point) * p[v]**gauss_point / p_crit)**2
)

def_p_over_rho_near_u = gp.Equation(
    container,
    "def_p_over_rho_near_u",
    domain=[a, u, v],
    description="pressure over density near u [kJ/kg]",
)
def_p_over_rho_near_u[steep_pipe[a, u, v]] = (
    p_over_rho_near_u[a] == z_near_u[a] * r_gas * t / molar_mass
)

def_z_near_v = gp.Equation(
    container, "def_z_near_v", domain=[a, u, v], description="compressibility factor near v [-]"
)
def_z_near_v[steep_pipe[a, u, v]] = (
    z_near_v[a] == 1 - 3.52 * exp(-2.26 * t / t_crit) * p[u]**gauss_point * p[v]**(1 - gauss_point)
                       / p_crit
                   + 0.274 * exp(-1.878 * t / t_crit)
                     * (p[u]**gauss_point * p[v]**(1 - gauss_point) / p_crit)**2
)

def_p_over_rho_near_v = gp.Equation(
    container,
    "def_p_over_rho_near_v",
    domain=[a, u, v],
    description="pressure over density near v [kJ/kg]",
)
def_p_over_rho_near_v[steep_pipe[a, u, v]] = (
    p_over_rho_near_v[a] == z_near_v[a] * r_gas * t / molar_mass
)

# 2 g (height of v - height of u)/(p/rho), of a sloped pipe
sloped_exponent = 2 * lift[a] / p_over_rho[a]

sloped_pipe_loss = gp.Equation(
    container,
    "sloped_pipe_loss",
    domain=[a, u, v],
    description="pressure loss along a sloped pipe [bar]",
)
sloped_pipe_loss[sloped_pipe[a, u, v]] = (
    (p[u]**2 - exp(sloped_exponent) * p[v]**2
     - resistance[a] * p_over_rho[a] * friction[a] * (exp(sloped_exponent) - 1) / sloped_exponent)
    / (p[u] + p[v])
    == sloped_pipe_loss_over[a] - sloped_pipe_loss_under[a]
)

# 2 g (height of v - height of u)/(p/rho), of a steep pipe
steep_exponent = 2 * lift[a] / ((p_over_rho_near_u[a] + p_over_rho_near_v[a]) / 2)

steep_pipe_loss = gp.Equation(
    container,
    "steep_pipe_loss",
    domain=[a, u, v],
    description="pressure loss along a steep pipe [bar]",
)
steep_pipe_loss[steep_pipe[a, u, v]] = (
    (p[u]**2 - exp(steep_exponent) * p[v]**2
     - resistance[a] * p_over_rho[a] * friction[a] * (exp(steep_exponent) - 1) / steep_exponent)
    / (p[u] + p[v])
    == steep_pipe_loss_over[a] - steep_pipe_loss_under[a]
)

# --- Links, valves and resistors ------------------------------------------------------------------

equal_pressure = gp.Equation(
    container,
    "equal_pressure",
    domain=[a, u, v],
    description="no pressure is lost across a link [bar]",
)
equal_pressure[link[a, u, v]] = p[u] == p[v]

valve_difference_min_limit = gp.Equation(
    container,
    "valve_difference_min_limit",
    domain=[a, u, v],
    description="lower limit of the pressure difference [bar]",
)
valve_difference_min_limit[closed_arc[a, u, v]] = p[u] - p[v] >= valve_difference_min[a]

valve_difference_max_limit = gp.Equation(
    container,
    "valve_difference_max_limit",
    domain=[a, u, v],
    description="upper limit of the pressure difference [bar]",
)
valve_difference_max_limit[closed_arc[a, u, v]] = p[u] - p[v] <= valve_difference_max[a]

resistor_loss = gp.Equation(
    container,
    "resistor_loss",
    domain=[a, u, v],
    description="fixed loss in the direction of the flow [bar]",
)
resistor_loss[two_way_resistor[a, u, v]] = (
    p[u] - p[v] == pressure_loss[a] * q[a] / sqrt(q[a]**2 + q_smooth**2) + resistor_loss_over[a]
                   - resistor_loss_under[a]
)

piping_loss = gp.Equation(
    container,
    "piping_loss",
    domain=[a, u, v],
    description="fixed loss at a facility's inlet or outlet [bar]",
)
piping_loss[one_way_resistor[a, u, v]] = (
    p[u] - p[v] == pressure_loss[a] + piping_loss_over[a] - piping_loss_under[a]
)

def_p_upstream = gp.Equation(
    container, "def_p_upstream", domain=[a, u, v], description="pressure ahead of a resistor [bar]"
)
def_p_upstream[drag_resistor[a, u, v]] = (
    p_upstream[a]
    == ((1 + q[a] / sqrt(q[a]**2 + q_smooth**2)) * p[u]
        + (1 - q[a] / sqrt(q[a]**2 + q_smooth**2)) * p[v])
       / 2
)

def_z_drag_resistor = gp.Equation(
    container, "def_z_drag_resistor", domain=[a, u, v], description="compressibility factor [-]"
)
def_z_drag_resistor[drag_resistor[a, u, v]] = (
    z[a] == 1 - 3.52 * exp(-2.26 * t / t_crit) * p_upstream[a] / p_crit
            + 0.274 * exp(-1.878 * t / t_crit) * (p_upstream[a] / p_crit)**2
)

def_p_over_rho_drag_resistor = gp.Equation(
    container,
    "def_p_over_rho_drag_resistor",
    domain=[a, u, v],
    description="pressure over density [kJ/kg]",
)
def_p_over_rho_drag_resistor[drag_resistor[a, u, v]] = (
    p_over_rho[a] == z[a] * r_gas * t / molar_mass
)

drag_loss = gp.Equation(
    container,
    "drag_loss",
    domain=[a, u, v],
    description="loss in proportion to the dynamic pressure [bar]",
)
drag_loss[drag_resistor[a, u, v]] = (
    p[u] - p[v] == drag[a] * q[a] * sqrt(q[a]**2 + q_smooth**2) * p_over_rho[a] / p_upstream[a]
                   + drag_loss_over[a] - drag_loss_under[a]
)

reduction_min_limit = gp.Equation(
    container,
    "reduction_min_limit",
    domain=[a, u, v],
    description="lower limit of the pressure reduction [bar]",
)
reduction_min_limit[regulator[a, u, v]] = (
    p[u] - p[v] >= reduction_min[a] - reduction_min_limit_under[a]
)

reduction_max_limit = gp.Equation(
    container,
    "reduction_max_limit",
    domain=[a, u, v],
    description="upper limit of the pressure reduction [bar]",
)
reduction_max_limit[regulator[a, u, v]] = (
    p[u] - p[v] <= reduction_max[a] + reduction_max_limit_over[a]
)

control_valve_inlet_min_limit = gp.Equation(
    container,
    "control_valve_inlet_min_limit",
    domain=[a, u, v],
    description="lower limit of the inlet pressure [bar]",
)
control_valve_inlet_min_limit[active_control_valve[a, u, v]] = (
    p[u] >= control_valve_inlet_min[a] - control_valve_inlet_min_limit_under[a]
)

control_valve_outlet_max_limit = gp.Equation(
    container,
    "control_valve_outlet_max_limit",
    domain=[a, u, v],
    description="upper limit of the outlet pressure [bar]",
)
control_valve_outlet_max_limit[active_control_valve[a, u, v]] = (
    p[v] <= control_valve_outlet_max[a] + control_valve_outlet_max_limit_over[a]
)

# --- Compressor stations --------------------------------------------------------------------------

station_inlet_min_limit = gp.Equation(
    container,
    "station_inlet_min_limit",
    domain=[a, u, v],
    description="lower limit of the inlet pressure [bar]",
)
station_inlet_min_limit[active_station[a, u, v]] = (
    p[u] >= station_inlet_min[a] - station_inlet_min_limit_under[a]
)

station_outlet_max_limit = gp.Equation(
    container,
    "station_outlet_max_limit",
    domain=[a, u, v],
    description="upper limit of the outlet pressure [bar]",
)
station_outlet_max_limit[active_station[a, u, v]] = (
    p[v] <= station_outlet_max[a] + station_outlet_max_limit_over[a]
)

pressure_rise = gp.Equation(
    container,
    "pressure_rise",
    domain=[a, u, v],
    description="a running machine does not lower the pressure [bar]",
)
pressure_rise[machine[a, u, v]] = p[v] >= p[u] - pressure_rise_under[a]

def_z_machine = gp.Equation(
    container, "def_z_machine", domain=[a, u, v], description="compressibility factor [-]"
)
def_z_machine[machine[a, u, v]] = (
    z[a] == 1 - 3.52 * exp(-2.26 * t / t_crit) * p[u] / p_crit
            + 0.274 * exp(-1.878 * t / t_crit) * (p[u] / p_crit)**2
)

def_p_over_rho_machine = gp.Equation(
    container,
    "def_p_over_rho_machine",
    domain=[a, u, v],
    description="pressure over density [kJ/kg]",
)
def_p_over_rho_machine[machine[a, u, v]] = p_over_rho[a] == z[a] * r_gas * t / molar_mass

def_volume = gp.Equation(
    container,
    "def_volume",
    domain=[a, u, v],
    description="operating volume flow at the inlet [m3/s]",
)
def_volume[machine[a, u, v]] = volume[a] == q[a] * p_over_rho[a] / (100 * p[u])

def_head = gp.Equation(
    container, "def_head", domain=[a, u, v], description="adiabatic head [kJ/kg]"
)
def_head[machine[a, u, v]] = (
    head[a] == p_over_rho[a] * ((p[v] / p[u])**(1 - 1 / kappa) - 1) / (1 - 1 / kappa)
)

speed_isoline = gp.Equation(
    container,
    "speed_isoline",
    domain=[a, u, v],
    description="the head that the machine's speed gives [kJ/kg]",
)
speed_isoline[turbo[a, u, v]] = (
    head[a] == head_fit[a, "0", "0"] + head_fit[a, "0", "1"] * shaft_speed[a]
               + head_fit[a, "0", "2"] * shaft_speed[a]**2
               + (head_fit[a, "1", "0"] + head_fit[a, "1", "1"] * shaft_speed[a]
                  + head_fit[a, "1", "2"] * shaft_speed[a]**2)
                 * volume[a]
               + (head_fit[a, "2", "0"] + head_fit[a, "2", "1"] * shaft_speed[a]
                  + head_fit[a, "2", "2"] * shaft_speed[a]**2)
                 * volume[a]**2
               + speed_isoline_over[a] - speed_isoline_under[a]
)

surge_line = gp.Equation(
    container,
    "surge_line",
    domain=[a, u, v],
    description="the machine works right of its surge line [kJ/kg]",
)
surge_line[turbo[a, u, v]] = (
    head[a] <= surge_fit[a, "0"] + surge_fit[a, "1"] * volume[a] + surge_fit[a, "2"] * volume[a]**2
               + surge_line_over[a]
)

choke_line = gp.Equation(
    container,
    "choke_line",
    domain=[a, u, v],
    description="the machine works left of its choke line [kJ/kg]",
)
choke_line[turbo[a, u, v]] = (
    head[a] >= choke_fit[a, "0"] + choke_fit[a, "1"] * volume[a] + choke_fit[a, "2"] * volume[a]**2
               - choke_line_under[a]
)

efficiency_map = gp.Equation(
    container,
    "efficiency_map",
    domain=[a, u, v],
    description="the efficiency at the operating point [percent]",
)
efficiency_map[turbo[a, u, v]] = (
    100 * (efficiency[a]
           - (eta_fit[a, "0", "0"] + eta_fit[a, "0", "1"] * shaft_speed[a]
              + eta_fit[a, "0", "2"] * shaft_speed[a]**2
              + (eta_fit[a, "1", "0"] + eta_fit[a, "1", "1"] * shaft_speed[a]
                 + eta_fit[a, "1", "2"] * shaft_speed[a]**2)
                * volume[a]
              + (eta_fit[a, "2", "0"] + eta_fit[a, "2", "1"] * shaft_speed[a]
                 + eta_fit[a, "2", "2"] * shaft_speed[a]**2)
                * volume[a]**2))
    == efficiency_map_over[a] - efficiency_map_under[a]
)

displacement = gp.Equation(
    container,
    "displacement",
    domain=[a, u, v],
    description="the volume flow that a piston compressor's speed gives [m3/s]",
)
displacement[piston[a, u, v]] = (
    volume[a]
    == 1000 * swept_volume[a] * shaft_speed[a] / 60 + displacement_over[a] - displacement_under[a]
)

compression_ratio = gp.Equation(
    container,
    "compression_ratio",
    domain=[a, u, v],
    description="the largest compression ratio [bar]",
)
compression_ratio[piston[a, u, v]] = p[v] <= ratio_max[a] * p[u] + compression_ratio_over[a]

torque_max_limit = gp.Equation(
    container, "torque_max_limit", domain=[a, u, v], description="upper limit of the torque [kNm]"
)
torque_max_limit[piston[a, u, v]] = (
    100 * swept_volume[a] * p[u] * head[a] / (2 * pi * p_over_rho[a] * efficiency[a])
    <= torque_max[a] + torque_max_limit_over[a]
)

def_shaft_power = gp.Equation(
    container, "def_shaft_power", domain=[a, u, v], description="shaft power [MW]"
)
def_shaft_power[machine[a, u, v]] = shaft_power[a] == q[a] * head[a] / (1000 * efficiency[a])

drive_power = gp.Equation(
    container, "drive_power", domain=[a, u, v], description="the power that the drive can give [MW]"
)
drive_power[driven_machine[a, u, v]] = (
    shaft_power[a]
    <= drive_fit[a, "0", "0"] + drive_fit[a, "0", "1"] * shaft_speed[a]
       + drive_fit[a, "0", "2"] * shaft_speed[a]**2
       + (drive_fit[a, "1", "0"] + drive_fit[a, "1", "1"] * shaft_speed[a]
          + drive_fit[a, "1", "2"] * shaft_speed[a]**2)
         * t_ambient[a]
       + (drive_fit[a, "2", "0"] + drive_fit[a, "2", "1"] * shaft_speed[a]
          + drive_fit[a, "2", "2"] * shaft_speed[a]**2)
         * t_ambient[a]**2
       + drive_power_over[a]
)

def_fuel = gp.Equation(container, "def_fuel", domain=[a, n], description="fuel gas [kg/s]")
def_fuel[burns[a, n]] = (
    fuel[a] == norm_density * (burn_fit[a, "0"] + burn_fit[a, "1"] * shaft_power[a]
                               + burn_fit[a, "2"] * shaft_power[a]**2)
               / (heating_ratio * calorific_value)
)

# --- Flow limits ----------------------------------------------------------------------------------

def_z_u = gp.Equation(
    container, "def_z_u", domain=[a, u, v], description="compressibility factor at the inlet [-]"
)
def_z_u[metered_arc[a, u, v]] = (
    z_u[a] == 1 - 3.52 * exp(-2.26 * t / t_crit) * p[u] / p_crit
              + 0.274 * exp(-1.878 * t / t_crit) * (p[u] / p_crit)**2
)

def_p_over_rho_u = gp.Equation(
    container,
    "def_p_over_rho_u",
    domain=[a, u, v],
    description="pressure over density at the inlet [kJ/kg]",
)
def_p_over_rho_u[metered_arc[a, u, v]] = p_over_rho_u[a] == z_u[a] * r_gas * t / molar_mass

def_volume_u = gp.Equation(
    container,
    "def_volume_u",
    domain=[a, u, v],
    description="operating volume flow at the inlet [m3/s]",
)
def_volume_u[metered_arc[a, u, v]] = volume_u[a] == q[a] * p_over_rho_u[a] / (100 * p[u])

def_z_v = gp.Equation(
    container, "def_z_v", domain=[a, u, v], description="compressibility factor at the outlet [-]"
)
def_z_v[metered_arc[a, u, v]] = (
    z_v[a] == 1 - 3.52 * exp(-2.26 * t / t_crit) * p[v] / p_crit
              + 0.274 * exp(-1.878 * t / t_crit) * (p[v] / p_crit)**2
)

def_p_over_rho_v = gp.Equation(
    container,
    "def_p_over_rho_v",
    domain=[a, u, v],
    description="pressure over density at the outlet [kJ/kg]",
)
def_p_over_rho_v[metered_arc[a, u, v]] = p_over_rho_v[a] == z_v[a] * r_gas * t / molar_mass

def_volume_v = gp.Equation(
    container,
    "def_volume_v",
    domain=[a, u, v],
    description="operating volume flow at the outlet [m3/s]",
)
def_volume_v[metered_arc[a, u, v]] = volume_v[a] == q[a] * p_over_rho_v[a] / (100 * p[v])

inlet_velocity_min_limit = gp.Equation(
    container,
    "inlet_velocity_min_limit",
    domain=[a, u, v],
    description="lower limit of the gas speed at the inlet [m/s]",
)
inlet_velocity_min_limit[metered_arc[a, u, v]] = volume_u[a] / flow_area[a] >= inlet_velocity_min[a]

inlet_velocity_max_limit = gp.Equation(
    container,
    "inlet_velocity_max_limit",
    domain=[a, u, v],
    description="upper limit of the gas speed at the inlet [m/s]",
)
inlet_velocity_max_limit[metered_arc[a, u, v]] = volume_u[a] / flow_area[a] <= inlet_velocity_max[a]

outlet_velocity_min_limit = gp.Equation(
    container,
    "outlet_velocity_min_limit",
    domain=[a, u, v],
    description="lower limit of the gas speed at the outlet [m/s]",
)
outlet_velocity_min_limit[metered_arc[a, u, v]] = (
    volume_v[a] / flow_area[a] >= outlet_velocity_min[a]
)

outlet_velocity_max_limit = gp.Equation(
    container,
    "outlet_velocity_max_limit",
    domain=[a, u, v],
    description="upper limit of the gas speed at the outlet [m/s]",
)
outlet_velocity_max_limit[metered_arc[a, u, v]] = (
    volume_v[a] / flow_area[a] <= outlet_velocity_max[a]
)

# --- Objective ------------------------------------------------------------------------------------

objective_definition = gp.Equation(container, "objective_definition", description="slack [-]")
objective_definition[...] = (
    objective_value
    == gp.Sum(sloped_pipe[a, u, v], sloped_pipe_loss_over[a] + sloped_pipe_loss_under[a])
       + gp.Sum(steep_pipe[a, u, v], steep_pipe_loss_over[a] + steep_pipe_loss_under[a])
       + gp.Sum(two_way_resistor[a, u, v], resistor_loss_over[a] + resistor_loss_under[a])
       + gp.Sum(one_way_resistor[a, u, v], piping_loss_over[a] + piping_loss_under[a])
       + gp.Sum(drag_resistor[a, u, v], drag_loss_over[a] + drag_loss_under[a])
       + gp.Sum(regulator[a, u, v], reduction_min_limit_under[a] + reduction_max_limit_over[a])
       + gp.Sum(active_control_valve[a, u, v], control_valve_inlet_min_limit_under[a]
                                               + control_valve_outlet_max_limit_over[a])
       + gp.Sum(active_station[a, u, v], station_inlet_min_limit_under[a]
                                         + station_outlet_max_limit_over[a])
       + gp.Sum(machine[a, u, v], pressure_rise_under[a])
       + gp.Sum(turbo[a, u, v], speed_isoline_over[a] + speed_isoline_under[a] + surge_line_over[a]
                                + choke_line_under[a] + efficiency_map_over[a]
                                + efficiency_map_under[a])
       + gp.Sum(piston[a, u, v], displacement_over[a] + displacement_under[a]
                                 + compression_ratio_over[a] + torque_max_limit_over[a])
       + gp.Sum(driven_machine[a, u, v], drive_power_over[a])
)

# --- Bounds ---------------------------------------------------------------------------------------

supply.lo[n] = supply_lower[n]
supply.up[n] = supply_upper[n]
q.lo[arcs_with_q[a]] = q_lower[a]
q.up[arcs_with_q[a]] = q_upper[a]
p_mean.lo[a] = 0.01
p.lo[nodes_with_p[n]] = p_lower[n]
p.up[nodes_with_p[n]] = p_upper[n]
z.lo[a] = 0.05
p_over_rho.lo[a] = 1
z_near_u.lo[a] = 0.05
p_over_rho_near_u.lo[a] = 1
z_near_v.lo[a] = 0.05
p_over_rho_near_v.lo[a] = 1
p_upstream.lo[a] = 0.01
shaft_speed.lo[machine_arcs[a]] = shaft_speed_lower[a]
shaft_speed.up[machine_arcs[a]] = shaft_speed_upper[a]
efficiency.lo[machine_arcs[a]] = efficiency_lower[a]
efficiency.up[machine_arcs[a]] = efficiency_upper[a]
z_u.lo[a] = 0.05
p_over_rho_u.lo[a] = 1
z_v.lo[a] = 0.05
p_over_rho_v.lo[a] = 1

# --- Start ----------------------------------------------------------------------------------------

supply.l[n] = supply_start[n]
q.l[arcs_with_q[a]] = q_start[a]
friction.l[a] = friction_start[a]
p_mean.l[a] = p_mean_start[a]
p.l[nodes_with_p[n]] = p_start[n]
z.l[a] = z_start[a]
p_over_rho.l[a] = p_over_rho_start[a]
z_near_u.l[a] = z_near_u_start[a]
p_over_rho_near_u.l[a] = p_over_rho_near_u_start[a]
z_near_v.l[a] = z_near_v_start[a]
p_over_rho_near_v.l[a] = p_over_rho_near_v_start[a]
sloped_pipe_loss_under.l[a] = sloped_pipe_loss_under_start[a]
steep_pipe_loss_under.l[a] = steep_pipe_loss_under_start[a]
resistor_loss_under.l[a] = resistor_loss_under_start[a]
piping_loss_under.l[a] = piping_loss_under_start[a]
p_upstream.l[a] = p_upstream_start[a]
drag_loss_under.l[a] = drag_loss_under_start[a]
volume.l[a] = volume_start[a]
shaft_speed.l[machine_arcs[a]] = shaft_speed_start[a]
speed_isoline_under.l[a] = speed_isoline_under_start[a]
choke_line_under.l[a] = choke_line_under_start[a]
efficiency.l[machine_arcs[a]] = efficiency_start[a]
displacement_under.l[a] = displacement_under_start[a]
fuel.l[a] = fuel_start[a]
z_u.l[a] = z_u_start[a]
p_over_rho_u.l[a] = p_over_rho_u_start[a]
volume_u.l[a] = volume_u_start[a]
z_v.l[a] = z_v_start[a]
p_over_rho_v.l[a] = p_over_rho_v_start[a]
volume_v.l[a] = volume_v_start[a]

# --- Solve ----------------------------------------------------------------------------------------

gasnlp = gp.Model(
    container,
    "gasnlp",
    equations=container.getEquations(),
    problem="nlp",
    sense="min",
    objective=objective_value,
)
gasnlp.solve(
    solver="conopt4",
    options=gp.Options(
        domain_violation_limit=1000,
        hold_fixed_variables=True,
        time_limit=120,
    ),
    solver_options={
        "Tol_Optimality": 1e-07,
        "Lim_Iteration": 100000,
    },
    output=sys.stdout,
)

# --- Result ---------------------------------------------------------------------------------------

gp.Set(
    container,
    "fingerprint",
    records=["390f47e93d2c125b"],
    description="identifies the model that was solved",
)
gp.Parameter(
    container,
    "solve_report",
    domain="*",
    records=[
        ("model_status", gasnlp.status.value),
        ("solve_status", gasnlp.solve_status.value),
        ("iterations", gasnlp.num_iterations),
        ("seconds", gasnlp.solve_model_time),
    ],
    description="how the solve ended",
)
container.write(str(folder / "solution.gdx"))

print(gasnlp.status, "with the objective", gasnlp.objective_value)
print(p.records)
print(q.records)
print(shaft_power.records)
