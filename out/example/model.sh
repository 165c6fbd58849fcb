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
