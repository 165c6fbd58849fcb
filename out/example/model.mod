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
#
# Written by gasnlp. In this folder, `ampl model.run` solves the model and writes solution.txt.

# --- Sets -----------------------------------------------------------------------------------------

set nodes;           # nodes, and points inside active facilities
set arcs;            # arcs, and parts of active facilities
set powers := 0..2;  # of the argument of a polynomial

set pipe within {arcs, nodes, nodes};              # pipes, from u to v
set steep_pipe within {arcs, nodes, nodes};        # pipes that rise or fall by over 100 m
set sloped_pipe within {arcs, nodes, nodes};       # approximated pipes that rise or fall
set link within {arcs, nodes, nodes};              # short pipes, open valves and bypasses
set closed_arc within {arcs, nodes, nodes};        # closed arcs
set two_way_resistor within {arcs, nodes, nodes};  # fixed losses in either direction
set one_way_resistor within {arcs, nodes, nodes};  # fixed losses inside active facilities
set drag_resistor within {arcs, nodes, nodes};     # resistors with a drag factor
set regulator within {arcs, nodes, nodes};         # regulators of active control valves
set active_control_valve within {arcs, nodes, nodes};  # active control valves, from u to v
set active_station within {arcs, nodes, nodes};    # active stations, from u to v
set machine within {arcs, nodes, nodes};           # running machines, from inlet u to outlet v
set turbo within {arcs, nodes, nodes};             # running turbo compressors
set piston within {arcs, nodes, nodes};            # running piston compressors
set driven_machine within {arcs, nodes, nodes};    # machines with a drive of their own
set burns within {arcs, nodes};                    # machine a burns gas from node n
set metered_arc within {arcs, nodes, nodes};       # arcs with a limit of speed or operating volume
set arrives within {arcs, nodes};                  # arc a ends at node n
set leaves within {arcs, nodes};                   # arc a starts at node n
set arcs_with_q within arcs;                       # the arcs at which q exists
set nodes_with_p within nodes;                     # the nodes at which p exists
set machine_arcs within arcs;                      # the arcs in machine
set pipe_arcs within arcs;                         # the arcs in pipe
set drag_resistor_arcs within arcs;                # the arcs in drag_resistor

set arcs_with_z within arcs;                # the arcs at which z exists
set steep_pipe_arcs within arcs;            # the arcs in steep_pipe
set sloped_pipe_arcs within arcs;           # the arcs in sloped_pipe
set two_way_resistor_arcs within arcs;      # the arcs in two_way_resistor
set one_way_resistor_arcs within arcs;      # the arcs in one_way_resistor
set regulator_arcs within arcs;             # the arcs in regulator
set active_control_valve_arcs within arcs;  # the arcs in active_control_valve
set active_station_arcs within arcs;        # the arcs in active_station
set turbo_arcs within arcs;                 # the arcs in turbo
set piston_arcs within arcs;                # the arcs in piston
set closed_arcs within arcs;                # the arcs in closed_arc
set arcs_with_pressure_loss within arcs;    # the arcs at which pressure_loss exists

# --- Parameters -----------------------------------------------------------------------------------

param pi := 4*atan(1);  # AMPL has no such constant

# Pipes
param viscosity;                # dynamic viscosity [Pa s]
param t;                        # temperature [K]
param t_crit;                   # pseudocritical temperature [K]
param p_crit;                   # pseudocritical pressure [bar]
param r_gas;                    # molar gas constant [J/(mol K)]
param molar_mass;               # molar mass [kg/kmol]
param gauss_point;              # first of two Gauss points in [0, 1] [-]
param gravity;                  # gravitational acceleration [kJ/(kg m)]
param diameter {pipe_arcs};     # inner diameter [m]
param roughness {pipe_arcs};    # roughness of the wall [m]
param rise {pipe_arcs};         # height of v above u [m]
param pipe_length {pipe_arcs};  # length [m]

# Links, valves and resistors
param q_smooth;                                 # flow below which |q| is rounded off [kg/s]
param valve_difference_min {closed_arcs};       # lower limit of the pressure difference [bar]
param valve_difference_max {closed_arcs};       # upper limit of the pressure difference [bar]
param pressure_loss {arcs_with_pressure_loss};  # fixed pressure loss [bar]
param drag_factor {drag_resistor_arcs};         # drag factor [-]
param bore {drag_resistor_arcs};                # diameter of a resistor [m]
param reduction_min {regulator_arcs};           # lower limit of the pressure reduction [bar]
param reduction_max {regulator_arcs};           # upper limit of the pressure reduction [bar]
param control_valve_inlet_min {active_control_valve_arcs}; # lower limit of the inlet pressure [bar]
# upper limit of the outlet pressure [bar]
param control_valve_outlet_max {active_control_valve_arcs};

# Compressor stations
param kappa;                                 # isentropic exponent [-]
param norm_density;                          # normal density [kg/m3]
param heating_ratio;                         # heating over calorific value [-]
param calorific_value;                       # calorific value [MJ/m3]
param station_inlet_min {active_station_arcs};  # lower limit of the inlet pressure [bar]
param station_outlet_max {active_station_arcs};  # upper limit of the outlet pressure [bar]
param head_fit {turbo_arcs, powers, powers};  # head, by power of volume and of shaft_speed [kJ/kg]
param surge_fit {turbo_arcs, powers};        # head on the surge line, by power of volume [kJ/kg]
param choke_fit {turbo_arcs, powers};        # head on the choke line, by power of volume [kJ/kg]
param eta_fit {turbo_arcs, powers, powers};  # efficiency, by power of volume and of shaft_speed [-]
param swept_volume {piston_arcs};            # volume per turn [m3]
param ratio_max {piston_arcs};               # largest compression ratio [-]
param torque_max {piston_arcs};              # upper limit of the torque [kNm]
# largest power, by power of t_ambient and of shaft_speed [MW]
param drive_fit {machine_arcs, powers, powers};
param t_ambient {machine_arcs};              # ambient temperature [K]
param burn_fit {machine_arcs, powers};       # fuel power, by power of shaft_power [MW]

# Flow limits
param flow_area {pipe_arcs};            # area that the gas flows through [m2]
param inlet_velocity_min {pipe_arcs};   # lower limit of the gas speed at the inlet [m/s]
param inlet_velocity_max {pipe_arcs};   # upper limit of the gas speed at the inlet [m/s]
param outlet_velocity_min {pipe_arcs};  # lower limit of the gas speed at the outlet [m/s]
param outlet_velocity_max {pipe_arcs};  # upper limit of the gas speed at the outlet [m/s]

# cross section [m2]
param area {a in pipe_arcs} := pi*diameter[a]^2/4;

# flow with a Reynolds number of 1 [kg/s]
param q_viscous {a in pipe_arcs} := area[a]*viscosity/diameter[a];

# roughness term of Colebrook's law [-]
param rel_roughness {a in pipe_arcs} := roughness[a]/(3.71*diameter[a]);

# potential energy gained from u to v [kJ/kg]
param lift {a in pipe_arcs} := gravity*rise[a];

# resistance of a pipe [bar2 s2/(kg kJ)]
param resistance {a in pipe_arcs} := 1e-7*pipe_length[a]/(area[a]^2*diameter[a]);

# resistance of a drag resistor [bar2 s2/(kg kJ)]
param drag {a in drag_resistor_arcs} := 8e-7*drag_factor[a]/(pi^2*bore[a]^4);

# --- Variables ------------------------------------------------------------------------------------

# mass flow into the network [kg/s]
param supply_lower {nodes};
param supply_upper {nodes};
param supply_start {nodes};
var supply {n in nodes} >= supply_lower[n], <= supply_upper[n], := supply_start[n];

# mass flow from u to v [kg/s]
param q_lower {arcs_with_q};
param q_upper {arcs_with_q} default Infinity;
param q_start {arcs_with_q};
var q {a in arcs_with_q} >= q_lower[a], <= q_upper[a], := q_start[a];

# friction factor times q |q| [kg2/s2]
param friction_start {pipe_arcs};
var friction {a in pipe_arcs} := friction_start[a];

# pressure on average over a pipe [bar]
param p_mean_start {pipe_arcs};
var p_mean {a in pipe_arcs} >= 0.01, := p_mean_start[a];

# pressure [bar]
param p_lower {nodes_with_p};
param p_upper {nodes_with_p} default Infinity;
param p_start {nodes_with_p};
var p {n in nodes_with_p} >= p_lower[n], <= p_upper[n], := p_start[n];

# compressibility factor [-]
param z_start {arcs_with_z};
var z {a in arcs_with_z} >= 0.05, := z_start[a];

# pressure over density [kJ/kg]
param p_over_rho_start {arcs_with_z};
var p_over_rho {a in arcs_with_z} >= 1, := p_over_rho_start[a];

# compressibility factor near u [-]
param z_near_u_start {steep_pipe_arcs};
var z_near_u {a in steep_pipe_arcs} >= 0.05, := z_near_u_start[a];

# pressure over density near u [kJ/kg]
param p_over_rho_near_u_start {steep_pipe_arcs};
var p_over_rho_near_u {a in steep_pipe_arcs} >= 1, := p_over_rho_near_u_start[a];

# compressibility factor near v [-]
param z_near_v_start {steep_pipe_arcs};
var z_near_v {a in steep_pipe_arcs} >= 0.05, := z_near_v_start[a];

# pressure over density near v [kJ/kg]
param p_over_rho_near_v_start {steep_pipe_arcs};
var p_over_rho_near_v {a in steep_pipe_arcs} >= 1, := p_over_rho_near_v_start[a];

# excess in sloped_pipe_loss [bar]
var sloped_pipe_loss_over {sloped_pipe_arcs} >= 0;

# shortfall in sloped_pipe_loss [bar]
param sloped_pipe_loss_under_start {sloped_pipe_arcs};
var sloped_pipe_loss_under {a in sloped_pipe_arcs} >= 0, := sloped_pipe_loss_under_start[a];

# excess in steep_pipe_loss [bar]
var steep_pipe_loss_over {steep_pipe_arcs} >= 0;

# shortfall in steep_pipe_loss [bar]
param steep_pipe_loss_under_start {steep_pipe_arcs};
var steep_pipe_loss_under {a in steep_pipe_arcs} >= 0, := steep_pipe_loss_under_start[a];

# excess in resistor_loss [bar]
var resistor_loss_over {two_way_resistor_arcs} >= 0;

# shortfall in resistor_loss [bar]
param resistor_loss_under_start {two_way_resistor_arcs};
var resistor_loss_under {a in two_way_resistor_arcs} >= 0, := resistor_loss_under_start[a];

# excess in piping_loss [bar]
var piping_loss_over {one_way_resistor_arcs} >= 0;

# shortfall in piping_loss [bar]
param piping_loss_under_start {one_way_resistor_arcs};
var piping_loss_under {a in one_way_resistor_arcs} >= 0, := piping_loss_under_start[a];

# pressure ahead of a resistor [bar]
param p_upstream_start {drag_resistor_arcs};
var p_upstream {a in drag_resistor_arcs} >= 0.01, := p_upstream_start[a];

# excess in drag_loss [bar]
var drag_loss_over {drag_resistor_arcs} >= 0;

# shortfall in drag_loss [bar]
param drag_loss_under_start {drag_resistor_arcs};
var drag_loss_under {a in drag_resistor_arcs} >= 0, := drag_loss_under_start[a];

# shortfall in reduction_min_limit [bar]
var reduction_min_limit_under {regulator_arcs} >= 0;

# excess in reduction_max_limit [bar]
var reduction_max_limit_over {regulator_arcs} >= 0;

# shortfall in control_valve_inlet_min_limit [bar]
var control_valve_inlet_min_limit_under {active_control_valve_arcs} >= 0;

# excess in control_valve_outlet_max_limit [bar]
var control_valve_outlet_max_limit_over {active_control_valve_arcs} >= 0;

# shortfall in station_inlet_min_limit [bar]
var station_inlet_min_limit_under {active_station_arcs} >= 0;

# excess in station_outlet_max_limit [bar]
var station_outlet_max_limit_over {active_station_arcs} >= 0;

# shortfall in pressure_rise [bar]
var pressure_rise_under {machine_arcs} >= 0;

# operating volume flow at the inlet [m3/s]
param volume_start {machine_arcs};
var volume {a in machine_arcs} := volume_start[a];

# adiabatic head [kJ/kg]
var head {machine_arcs};

# shaft speed [1000/min]
param shaft_speed_lower {machine_arcs};
param shaft_speed_upper {machine_arcs};
param shaft_speed_start {machine_arcs};
var shaft_speed {a in machine_arcs}
    >= shaft_speed_lower[a], <= shaft_speed_upper[a], := shaft_speed_start[a];

# excess in speed_isoline [kJ/kg]
var speed_isoline_over {turbo_arcs} >= 0;

# shortfall in speed_isoline [kJ/kg]
param speed_isoline_under_start {turbo_arcs};
var speed_isoline_under {a in turbo_arcs} >= 0, := speed_isoline_under_start[a];

# excess in surge_line [kJ/kg]
var surge_line_over {turbo_arcs} >= 0;

# shortfall in choke_line [kJ/kg]
param choke_line_under_start {turbo_arcs};
var choke_line_under {a in turbo_arcs} >= 0, := choke_line_under_start[a];

# adiabatic efficiency [-]
param efficiency_lower {machine_arcs};
param efficiency_upper {machine_arcs} default Infinity;
param efficiency_start {machine_arcs};
var efficiency {a in machine_arcs}
    >= efficiency_lower[a], <= efficiency_upper[a], := efficiency_start[a];

# excess in efficiency_map [percent]
var efficiency_map_over {turbo_arcs} >= 0;

# shortfall in efficiency_map [percent]
var efficiency_map_under {turbo_arcs} >= 0;

# excess in displacement [m3/s]
var displacement_over {piston_arcs} >= 0;

# shortfall in displacement [m3/s]
param displacement_under_start {piston_arcs};
var displacement_under {a in piston_arcs} >= 0, := displacement_under_start[a];

# excess in compression_ratio [bar]
var compression_ratio_over {piston_arcs} >= 0;

# excess in torque_max_limit [kNm]
var torque_max_limit_over {piston_arcs} >= 0;

# shaft power [MW]
var shaft_power {machine_arcs};

# excess in drive_power [MW]
var drive_power_over {machine_arcs} >= 0;

# fuel gas [kg/s]
param fuel_start {machine_arcs};
var fuel {a in machine_arcs} := fuel_start[a];

# compressibility factor at the inlet [-]
param z_u_start {pipe_arcs};
var z_u {a in pipe_arcs} >= 0.05, := z_u_start[a];

# pressure over density at the inlet [kJ/kg]
param p_over_rho_u_start {pipe_arcs};
var p_over_rho_u {a in pipe_arcs} >= 1, := p_over_rho_u_start[a];

# operating volume flow at the inlet [m3/s]
param volume_u_start {pipe_arcs};
var volume_u {a in pipe_arcs} := volume_u_start[a];

# compressibility factor at the outlet [-]
param z_v_start {pipe_arcs};
var z_v {a in pipe_arcs} >= 0.05, := z_v_start[a];

# pressure over density at the outlet [kJ/kg]
param p_over_rho_v_start {pipe_arcs};
var p_over_rho_v {a in pipe_arcs} >= 1, := p_over_rho_v_start[a];

# operating volume flow at the outlet [m3/s]
param volume_v_start {pipe_arcs};
var volume_v {a in pipe_arcs} := volume_v_start[a];

# --- Nodes ----------------------------------------------------------------------------------------

# what flows into a node flows out [kg/s]
subject to mass_balance {n in nodes}:
    supply[n] + sum {(a,n) in arrives} q[a] = sum {(a,n) in leaves} q[a];

# --- Pipes ----------------------------------------------------------------------------------------

# odds of the laminar law
var laminar_odds {a in pipe_arcs} =
    exp(28 * log(2620 / (sqrt(q[a]^2 + (750*q_viscous[a])^2) / q_viscous[a])));

# Reynolds number
var reynolds {a in pipe_arcs} = sqrt(q[a]^2 + (50*q_viscous[a])^2) / q_viscous[a];

# estimate of 1/sqrt(friction factor)
var swamee_jain {a in pipe_arcs} = -2 * log10(rel_roughness[a] + 5.74/reynolds[a]^0.9);

# 1/sqrt(friction factor) after step 1 on Colebrook's law
var colebrook_1 {a in pipe_arcs} = -2 * log10(rel_roughness[a] + 2.51*swamee_jain[a]/reynolds[a]);

# 1/sqrt(friction factor) after step 2 on Colebrook's law
var colebrook_2 {a in pipe_arcs} = -2 * log10(rel_roughness[a] + 2.51*colebrook_1[a]/reynolds[a]);

# friction factor times q |q| [kg2/s2]
subject to def_friction {(a,u,v) in pipe}:
    friction[a]
    = q[a] * q_viscous[a] * (64 + (reynolds[a]/colebrook_2[a]^2 - 64) / (1 + laminar_odds[a]));

# pressure on average over a pipe [bar]
subject to def_p_mean {(a,u,v) in pipe}:
    p_mean[a] = 2 * (p[u] + p[v] - p[u] * p[v] / (p[u] + p[v])) / 3;

# compressibility factor [-]
subject to def_z_pipe {(a,u,v) in pipe}:
    z[a] = 1 - 3.52*exp(-2.26*t/t_crit)*p_mean[a]/p_crit
           + 0.274*exp(-1.878*t/t_crit)*(p_mean[a]/p_crit)^2;

# pressure over density [kJ/kg]
subject to def_p_over_rho_pipe {(a,u,v) in pipe}: p_over_rho[a] = z[a]*r_gas*t/molar_mass;

# compressibility factor near u [-]
subject to def_z_near_u {(a,u,v) in steep_pipe}:
    z_near_u[a] = 1 - 3.52 * exp(-2.26*t/t_crit) * p[u]^(1 - gauss_point) * p[v]^gauss_point
                      / p_crit
                  + 0.274 * exp(-1.878*t/t_crit)
                    * (p[u]^(1 - gauss_point) * p[v]^gauss_point / p_crit)^2;

# pressure over density near u [kJ/kg]
subject to def_p_over_rho_near_u {(a,u,v) in steep_pipe}:
    p_over_rho_near_u[a] = z_near_u[a]*r_gas*t/molar_mass;

# compressibility factor near v [-]
subject to def_z_near_v {(a,u,v) in steep_pipe}:
    z_near_v[a] = 1 - 3.52 * exp(-2.26*t/t_crit) * p[u]^gauss_point * p[v]^(1 - gauss_point)
                      / p_crit
                  + 0.274 * exp(-1.878*t/t_crit)
                    * (p[u]^gauss_point * p[v]^(1 - gauss_point) / p_crit)^2;

# pressure over density near v [kJ/kg]
subject to def_p_over_rho_near_v {(a,u,v) in steep_pipe}:
    p_over_rho_near_v[a] = z_near_v[a]*r_gas*t/molar_mass;

# 2 g (height of v - height of u)/(p/rho), of a sloped pipe
var sloped_exponent {a in sloped_pipe_arcs} = 2*lift[a]/p_over_rho[a];

# pressure loss along a sloped pipe [bar]
subject to sloped_pipe_loss {(a,u,v) in sloped_pipe}:
    (p[u]^2 - exp(sloped_exponent[a])*p[v]^2
     - resistance[a] * p_over_rho[a] * friction[a] * (exp(sloped_exponent[a]) - 1)
       / sloped_exponent[a])
    / (p[u] + p[v])
    = sloped_pipe_loss_over[a] - sloped_pipe_loss_under[a];

# 2 g (height of v - height of u)/(p/rho), of a steep pipe
var steep_exponent {a in steep_pipe_arcs} =
    2 * lift[a] / ((p_over_rho_near_u[a] + p_over_rho_near_v[a]) / 2);

# pressure loss along a steep pipe [bar]
subject to steep_pipe_loss {(a,u,v) in steep_pipe}:
    (p[u]^2 - exp(steep_exponent[a])*p[v]^2
     - resistance[a] * p_over_rho[a] * friction[a] * (exp(steep_exponent[a]) - 1)
       / steep_exponent[a])
    / (p[u] + p[v])
    = steep_pipe_loss_over[a] - steep_pipe_loss_under[a];

# --- Links, valves and resistors ------------------------------------------------------------------

# no pressure is lost across a link [bar]
subject to equal_pressure {(a,u,v) in link}: p[u] = p[v];

# lower limit of the pressure difference [bar]
subject to valve_difference_min_limit {(a,u,v) in closed_arc}:
    p[u] - p[v] >= valve_difference_min[a];

# upper limit of the pressure difference [bar]
subject to valve_difference_max_limit {(a,u,v) in closed_arc}:
    p[u] - p[v] <= valve_difference_max[a];

# fixed loss in the direction of the flow [bar]
subject to resistor_loss {(a,u,v) in two_way_resistor}:
    p[u] - p[v] = pressure_loss[a] * q[a] / sqrt(q[a]^2 + q_smooth^2) + resistor_loss_over[a]
                  - resistor_loss_under[a];

# fixed loss at a facility's inlet or outlet [bar]
subject to piping_loss {(a,u,v) in one_way_resistor}:
    p[u] - p[v] = pressure_loss[a] + piping_loss_over[a] - piping_loss_under[a];

# pressure ahead of a resistor [bar]
subject to def_p_upstream {(a,u,v) in drag_resistor}:
    p_upstream[a]
    = ((1 + q[a] / sqrt(q[a]^2 + q_smooth^2)) * p[u]
       + (1 - q[a] / sqrt(q[a]^2 + q_smooth^2)) * p[v])
      / 2;

# compressibility factor [-]
subject to def_z_drag_resistor {(a,u,v) in drag_resistor}:
    z[a] = 1 - 3.52*exp(-2.26*t/t_crit)*p_upstream[a]/p_crit
           + 0.274*exp(-1.878*t/t_crit)*(p_upstream[a]/p_crit)^2;

# pressure over density [kJ/kg]
subject to def_p_over_rho_drag_resistor {(a,u,v) in drag_resistor}:
    p_over_rho[a] = z[a]*r_gas*t/molar_mass;

# loss in proportion to the dynamic pressure [bar]
subject to drag_loss {(a,u,v) in drag_resistor}:
    p[u] - p[v] = drag[a] * q[a] * sqrt(q[a]^2 + q_smooth^2) * p_over_rho[a] / p_upstream[a]
                  + drag_loss_over[a] - drag_loss_under[a];

# lower limit of the pressure reduction [bar]
subject to reduction_min_limit {(a,u,v) in regulator}:
    p[u] - p[v] >= reduction_min[a] - reduction_min_limit_under[a];

# upper limit of the pressure reduction [bar]
subject to reduction_max_limit {(a,u,v) in regulator}:
    p[u] - p[v] <= reduction_max[a] + reduction_max_limit_over[a];

# lower limit of the inlet pressure [bar]
subject to control_valve_inlet_min_limit {(a,u,v) in active_control_valve}:
    p[u] >= control_valve_inlet_min[a] - control_valve_inlet_min_limit_under[a];

# upper limit of the outlet pressure [bar]
subject to control_valve_outlet_max_limit {(a,u,v) in active_control_valve}:
    p[v] <= control_valve_outlet_max[a] + control_valve_outlet_max_limit_over[a];

# --- Compressor stations --------------------------------------------------------------------------

# lower limit of the inlet pressure [bar]
subject to station_inlet_min_limit {(a,u,v) in active_station}:
    p[u] >= station_inlet_min[a] - station_inlet_min_limit_under[a];

# upper limit of the outlet pressure [bar]
subject to station_outlet_max_limit {(a,u,v) in active_station}:
    p[v] <= station_outlet_max[a] + station_outlet_max_limit_over[a];

# a running machine does not lower the pressure [bar]
subject to pressure_rise {(a,u,v) in machine}: p[v] >= p[u] - pressure_rise_under[a];

# compressibility factor [-]
subject to def_z_machine {(a,u,v) in machine}:
    z[a] = 1 - 3.52*exp(-2.26*t/t_crit)*p[u]/p_crit + 0.274*exp(-1.878*t/t_crit)*(p[u]/p_crit)^2;

# pressure over density [kJ/kg]
subject to def_p_over_rho_machine {(a,u,v) in machine}: p_over_rho[a] = z[a]*r_gas*t/molar_mass;

# operating volume flow at the inlet [m3/s]
subject to def_volume {(a,u,v) in machine}: volume[a] = q[a]*p_over_rho[a]/(100*p[u]);

# adiabatic head [kJ/kg]
subject to def_head {(a,u,v) in machine}:
    head[a] = p_over_rho[a] * ((p[v]/p[u])^(1 - 1/kappa) - 1) / (1 - 1/kappa);

# the head that the machine's speed gives [kJ/kg]
subject to speed_isoline {(a,u,v) in turbo}:
    head[a] = head_fit[a,0,0] + head_fit[a,0,1]*shaft_speed[a] + head_fit[a,0,2]*shaft_speed[a]^2
              + (head_fit[a,1,0] + head_fit[a,1,1]*shaft_speed[a]
                 + head_fit[a,1,2]*shaft_speed[a]^2)
                * volume[a]
              + (head_fit[a,2,0] + head_fit[a,2,1]*shaft_speed[a]
                 + head_fit[a,2,2]*shaft_speed[a]^2)
                * volume[a]^2
              + speed_isoline_over[a] - speed_isoline_under[a];

# the machine works right of its surge line [kJ/kg]
subject to surge_line {(a,u,v) in turbo}:
    head[a]
    <= surge_fit[a,0] + surge_fit[a,1]*volume[a] + surge_fit[a,2]*volume[a]^2 + surge_line_over[a];

# the machine works left of its choke line [kJ/kg]
subject to choke_line {(a,u,v) in turbo}:
    head[a] >= choke_fit[a,0] + choke_fit[a,1]*volume[a] + choke_fit[a,2]*volume[a]^2
               - choke_line_under[a];

# the efficiency at the operating point [percent]
subject to efficiency_map {(a,u,v) in turbo}:
    100 * (efficiency[a]
           - (eta_fit[a,0,0] + eta_fit[a,0,1]*shaft_speed[a] + eta_fit[a,0,2]*shaft_speed[a]^2
              + (eta_fit[a,1,0] + eta_fit[a,1,1]*shaft_speed[a] + eta_fit[a,1,2]*shaft_speed[a]^2)
                * volume[a]
              + (eta_fit[a,2,0] + eta_fit[a,2,1]*shaft_speed[a] + eta_fit[a,2,2]*shaft_speed[a]^2)
                * volume[a]^2))
    = efficiency_map_over[a] - efficiency_map_under[a];

# the volume flow that a piston compressor's speed gives [m3/s]
subject to displacement {(a,u,v) in piston}:
    volume[a]
    = 1000*swept_volume[a]*shaft_speed[a]/60 + displacement_over[a] - displacement_under[a];

# the largest compression ratio [bar]
subject to compression_ratio {(a,u,v) in piston}:
    p[v] <= ratio_max[a]*p[u] + compression_ratio_over[a];

# upper limit of the torque [kNm]
subject to torque_max_limit {(a,u,v) in piston}:
    100*swept_volume[a]*p[u]*head[a]/(2*pi*p_over_rho[a]*efficiency[a])
    <= torque_max[a] + torque_max_limit_over[a];

# shaft power [MW]
subject to def_shaft_power {(a,u,v) in machine}: shaft_power[a] = q[a]*head[a]/(1000*efficiency[a]);

# the power that the drive can give [MW]
subject to drive_power {(a,u,v) in driven_machine}:
    shaft_power[a]
    <= drive_fit[a,0,0] + drive_fit[a,0,1]*shaft_speed[a] + drive_fit[a,0,2]*shaft_speed[a]^2
       + (drive_fit[a,1,0] + drive_fit[a,1,1]*shaft_speed[a] + drive_fit[a,1,2]*shaft_speed[a]^2)
         * t_ambient[a]
       + (drive_fit[a,2,0] + drive_fit[a,2,1]*shaft_speed[a] + drive_fit[a,2,2]*shaft_speed[a]^2)
         * t_ambient[a]^2
       + drive_power_over[a];

# fuel gas [kg/s]
subject to def_fuel {(a,n) in burns}:
    fuel[a] = norm_density
              * (burn_fit[a,0] + burn_fit[a,1]*shaft_power[a] + burn_fit[a,2]*shaft_power[a]^2)
              / (heating_ratio*calorific_value);

# --- Flow limits ----------------------------------------------------------------------------------

# compressibility factor at the inlet [-]
subject to def_z_u {(a,u,v) in metered_arc}:
    z_u[a] = 1 - 3.52*exp(-2.26*t/t_crit)*p[u]/p_crit + 0.274*exp(-1.878*t/t_crit)*(p[u]/p_crit)^2;

# pressure over density at the inlet [kJ/kg]
subject to def_p_over_rho_u {(a,u,v) in metered_arc}: p_over_rho_u[a] = z_u[a]*r_gas*t/molar_mass;

# operating volume flow at the inlet [m3/s]
subject to def_volume_u {(a,u,v) in metered_arc}: volume_u[a] = q[a]*p_over_rho_u[a]/(100*p[u]);

# compressibility factor at the outlet [-]
subject to def_z_v {(a,u,v) in metered_arc}:
    z_v[a] = 1 - 3.52*exp(-2.26*t/t_crit)*p[v]/p_crit + 0.274*exp(-1.878*t/t_crit)*(p[v]/p_crit)^2;

# pressure over density at the outlet [kJ/kg]
subject to def_p_over_rho_v {(a,u,v) in metered_arc}: p_over_rho_v[a] = z_v[a]*r_gas*t/molar_mass;

# operating volume flow at the outlet [m3/s]
subject to def_volume_v {(a,u,v) in metered_arc}: volume_v[a] = q[a]*p_over_rho_v[a]/(100*p[v]);

# lower limit of the gas speed at the inlet [m/s]
subject to inlet_velocity_min_limit {(a,u,v) in metered_arc}:
    volume_u[a]/flow_area[a] >= inlet_velocity_min[a];

# upper limit of the gas speed at the inlet [m/s]
subject to inlet_velocity_max_limit {(a,u,v) in metered_arc}:
    volume_u[a]/flow_area[a] <= inlet_velocity_max[a];

# lower limit of the gas speed at the outlet [m/s]
subject to outlet_velocity_min_limit {(a,u,v) in metered_arc}:
    volume_v[a]/flow_area[a] >= outlet_velocity_min[a];

# upper limit of the gas speed at the outlet [m/s]
subject to outlet_velocity_max_limit {(a,u,v) in metered_arc}:
    volume_v[a]/flow_area[a] <= outlet_velocity_max[a];

# --- Objective ------------------------------------------------------------------------------------

# slack [-]
minimize objective_value:
    sum {(a,u,v) in sloped_pipe} (sloped_pipe_loss_over[a] + sloped_pipe_loss_under[a])
    + sum {(a,u,v) in steep_pipe} (steep_pipe_loss_over[a] + steep_pipe_loss_under[a])
    + sum {(a,u,v) in two_way_resistor} (resistor_loss_over[a] + resistor_loss_under[a])
    + sum {(a,u,v) in one_way_resistor} (piping_loss_over[a] + piping_loss_under[a])
    + sum {(a,u,v) in drag_resistor} (drag_loss_over[a] + drag_loss_under[a])
    + sum {(a,u,v) in regulator} (reduction_min_limit_under[a] + reduction_max_limit_over[a])
    + sum {(a,u,v) in active_control_valve} (control_valve_inlet_min_limit_under[a]
                                             + control_valve_outlet_max_limit_over[a])
    + sum {(a,u,v) in active_station} (station_inlet_min_limit_under[a]
                                       + station_outlet_max_limit_over[a])
    + sum {(a,u,v) in machine} pressure_rise_under[a]
    + sum {(a,u,v) in turbo} (speed_isoline_over[a] + speed_isoline_under[a] + surge_line_over[a]
                              + choke_line_under[a] + efficiency_map_over[a]
                              + efficiency_map_under[a])
    + sum {(a,u,v) in piston} (displacement_over[a] + displacement_under[a]
                               + compression_ratio_over[a] + torque_max_limit_over[a])
    + sum {(a,u,v) in driven_machine} drive_power_over[a];
