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
# Written by gasnlp. In this folder, `sh model.sh` solves model.nl and writes model.sol.
# Any program with the AMPL solver interface will do: `PROGRAM model -AMPL`.
# model.col and model.row name the variables and constraints. In model.nl, v0 is the first variable.
#
# --- What the rows say ----------------------------------------------------------------------------
# mass_balance: what flows into a node flows out [kg/s]
# def_friction: friction factor times q |q| [kg2/s2]
# def_p_mean: pressure on average over a pipe [bar]
# def_z_pipe: compressibility factor [-]
# def_p_over_rho_pipe: pressure over density [kJ/kg]
# def_z_near_u: compressibility factor near u [-]
# def_p_over_rho_near_u: pressure over density near u [kJ/kg]
# def_z_near_v: compressibility factor near v [-]
# def_p_over_rho_near_v: pressure over density near v [kJ/kg]
# sloped_pipe_loss: pressure loss along a sloped pipe [bar]
# steep_pipe_loss: pressure loss along a steep pipe [bar]
# equal_pressure: no pressure is lost across a link [bar]
# valve_difference_min_limit: lower limit of the pressure difference [bar]
# valve_difference_max_limit: upper limit of the pressure difference [bar]
# resistor_loss: fixed loss in the direction of the flow [bar]
# piping_loss: fixed loss at a facility's inlet or outlet [bar]
# def_p_upstream: pressure ahead of a resistor [bar]
# def_z_drag_resistor: compressibility factor [-]
# def_p_over_rho_drag_resistor: pressure over density [kJ/kg]
# drag_loss: loss in proportion to the dynamic pressure [bar]
# reduction_min_limit: lower limit of the pressure reduction [bar]
# reduction_max_limit: upper limit of the pressure reduction [bar]
# control_valve_inlet_min_limit: lower limit of the inlet pressure [bar]
# control_valve_outlet_max_limit: upper limit of the outlet pressure [bar]
# station_inlet_min_limit: lower limit of the inlet pressure [bar]
# station_outlet_max_limit: upper limit of the outlet pressure [bar]
# pressure_rise: a running machine does not lower the pressure [bar]
# def_z_machine: compressibility factor [-]
# def_p_over_rho_machine: pressure over density [kJ/kg]
# def_volume: operating volume flow at the inlet [m3/s]
# def_head: adiabatic head [kJ/kg]
# speed_isoline: the head that the machine's speed gives [kJ/kg]
# surge_line: the machine works right of its surge line [kJ/kg]
# choke_line: the machine works left of its choke line [kJ/kg]
# efficiency_map: the efficiency at the operating point [percent]
# displacement: the volume flow that a piston compressor's speed gives [m3/s]
# compression_ratio: the largest compression ratio [bar]
# torque_max_limit: upper limit of the torque [kNm]
# def_shaft_power: shaft power [MW]
# drive_power: the power that the drive can give [MW]
# def_fuel: fuel gas [kg/s]
# def_z_u: compressibility factor at the inlet [-]
# def_p_over_rho_u: pressure over density at the inlet [kJ/kg]
# def_volume_u: operating volume flow at the inlet [m3/s]
# def_z_v: compressibility factor at the outlet [-]
# def_p_over_rho_v: pressure over density at the outlet [kJ/kg]
# def_volume_v: operating volume flow at the outlet [m3/s]
# inlet_velocity_min_limit: lower limit of the gas speed at the inlet [m/s]
# inlet_velocity_max_limit: upper limit of the gas speed at the inlet [m/s]
# outlet_velocity_min_limit: lower limit of the gas speed at the outlet [m/s]
# outlet_velocity_max_limit: upper limit of the gas speed at the outlet [m/s]
# objective_value: slack [-]

ipopt model -AMPL \
    tol=1e-07 \
    max_iter=1000 \
    constr_viol_tol=1e-6 \
    bound_relax_factor=1e-10 \
    acceptable_tol=1e-5 \
    acceptable_constr_viol_tol=1e-5 \
    acceptable_compl_inf_tol=1e-7 \
    option_file_name=ipopt.ampl.opt \
    max_cpu_time=120
