* Stationary gas network model
*
* Network      example
* Nomination   winter
* Aspects      temperature=fixed, molar-mass=fixed, calorific-value=fixed, pseudocritical=fixed,
*              heat-capacity=fixed, norm-density=fixed, fuel-gas=neglected,
*              equation-of-state=standard, isentropic-exponent=constant, friction=colebrook,
*              machines=detailed, momentum=approximation, compressibility=papay,
*              mean-pressure=variable
* Penalty      l1 on compressor, control-valve, drive, pipe, resistor
* Active       city_regulator, hill_station (configuration piston_alone), moor_station
*              (configuration turbo_1_alone)
* Closed       moor_bypass
* Open         ring_valve
* Size         288 variables, 262 constraints
* Fingerprint  390f47e93d2c125b
*
* Written by gasnlp. In this folder, `gams model.gms` solves the model and writes solution.gdx.

$offDigit
$onEmpty

* --- Sets -----------------------------------------------------------------------------------------

Sets
    nodes  'nodes, and points inside active facilities'
    arcs   'arcs, and parts of active facilities';

Alias (nodes, n, u, v);
Alias (arcs, a);

Set powers 'of the argument of a polynomial' / '0', '1', '2' /;

Sets
    pipe(a,u,v)                  'pipes, from u to v'
    steep_pipe(a,u,v)            'pipes that rise or fall by over 100 m'
    sloped_pipe(a,u,v)           'approximated pipes that rise or fall'
    link(a,u,v)                  'short pipes, open valves and bypasses'
    closed_arc(a,u,v)            'closed arcs'
    two_way_resistor(a,u,v)      'fixed losses in either direction'
    one_way_resistor(a,u,v)      'fixed losses inside active facilities'
    drag_resistor(a,u,v)         'resistors with a drag factor'
    regulator(a,u,v)             'regulators of active control valves'
    active_control_valve(a,u,v)  'active control valves, from u to v'
    active_station(a,u,v)        'active stations, from u to v'
    machine(a,u,v)               'running machines, from inlet u to outlet v'
    turbo(a,u,v)                 'running turbo compressors'
    piston(a,u,v)                'running piston compressors'
    driven_machine(a,u,v)        'machines with a drive of their own'
    burns(a,n)                   'machine a burns gas from node n'
    metered_arc(a,u,v)           'arcs with a limit of speed or operating volume'
    arrives(a,n)                 'arc a ends at node n'
    leaves(a,n)                  'arc a starts at node n'
    arcs_with_q(a)               'the arcs at which q exists'
    nodes_with_p(n)              'the nodes at which p exists'
    machine_arcs(a)              'the arcs in machine'
    pipe_arcs(a)                 'the arcs in pipe'
    drag_resistor_arcs(a)        'the arcs in drag_resistor';

* --- Parameters -----------------------------------------------------------------------------------

Parameters
* Pipes
    viscosity       'dynamic viscosity [Pa s]'
    t               'temperature [K]'
    t_crit          'pseudocritical temperature [K]'
    p_crit          'pseudocritical pressure [bar]'
    r_gas           'molar gas constant [J/(mol K)]'
    molar_mass      'molar mass [kg/kmol]'
    gauss_point     'first of two Gauss points in [0, 1] [-]'
    gravity         'gravitational acceleration [kJ/(kg m)]'
    diameter(a)     'inner diameter [m]'
    roughness(a)    'roughness of the wall [m]'
    rise(a)         'height of v above u [m]'
    pipe_length(a)  'length [m]'

* Links, valves and resistors
    q_smooth                     'flow below which |q| is rounded off [kg/s]'
    valve_difference_min(a)      'lower limit of the pressure difference [bar]'
    valve_difference_max(a)      'upper limit of the pressure difference [bar]'
    pressure_loss(a)             'fixed pressure loss [bar]'
    drag_factor(a)               'drag factor [-]'
    bore(a)                      'diameter of a resistor [m]'
    reduction_min(a)             'lower limit of the pressure reduction [bar]'
    reduction_max(a)             'upper limit of the pressure reduction [bar]'
    control_valve_inlet_min(a)   'lower limit of the inlet pressure [bar]'
    control_valve_outlet_max(a)  'upper limit of the outlet pressure [bar]'

* Compressor stations
    kappa                       'isentropic exponent [-]'
    norm_density                'normal density [kg/m3]'
    heating_ratio               'heating over calorific value [-]'
    calorific_value             'calorific value [MJ/m3]'
    station_inlet_min(a)        'lower limit of the inlet pressure [bar]'
    station_outlet_max(a)       'upper limit of the outlet pressure [bar]'
    head_fit(a,powers,powers)   'head, by power of volume and of shaft_speed [kJ/kg]'
    surge_fit(a,powers)         'head on the surge line, by power of volume [kJ/kg]'
    choke_fit(a,powers)         'head on the choke line, by power of volume [kJ/kg]'
    eta_fit(a,powers,powers)    'efficiency, by power of volume and of shaft_speed [-]'
    swept_volume(a)             'volume per turn [m3]'
    ratio_max(a)                'largest compression ratio [-]'
    torque_max(a)               'upper limit of the torque [kNm]'
    drive_fit(a,powers,powers)  'largest power, by power of t_ambient and of shaft_speed [MW]'
    t_ambient(a)                'ambient temperature [K]'
    burn_fit(a,powers)          'fuel power, by power of shaft_power [MW]'

* Flow limits
    flow_area(a)            'area that the gas flows through [m2]'
    inlet_velocity_min(a)   'lower limit of the gas speed at the inlet [m/s]'
    inlet_velocity_max(a)   'upper limit of the gas speed at the inlet [m/s]'
    outlet_velocity_min(a)  'lower limit of the gas speed at the outlet [m/s]'
    outlet_velocity_max(a)  'upper limit of the gas speed at the outlet [m/s]';

* Computed from the data, further down
Parameters
    area(a)           'cross section [m2]'
    q_viscous(a)      'flow with a Reynolds number of 1 [kg/s]'
    rel_roughness(a)  "roughness term of Colebrook's law [-]"
    lift(a)           'potential energy gained from u to v [kJ/kg]'
    resistance(a)     'resistance of a pipe [bar2 s2/(kg kJ)]'
    drag(a)           'resistance of a drag resistor [bar2 s2/(kg kJ)]';

* --- Variables ------------------------------------------------------------------------------------

Variables
    supply(n)             'mass flow into the network [kg/s]'
    q(a)                  'mass flow from u to v [kg/s]'
    friction(a)           'friction factor times q |q| [kg2/s2]'
    p_mean(a)             'pressure on average over a pipe [bar]'
    p(n)                  'pressure [bar]'
    z(a)                  'compressibility factor [-]'
    p_over_rho(a)         'pressure over density [kJ/kg]'
    z_near_u(a)           'compressibility factor near u [-]'
    p_over_rho_near_u(a)  'pressure over density near u [kJ/kg]'
    z_near_v(a)           'compressibility factor near v [-]'
    p_over_rho_near_v(a)  'pressure over density near v [kJ/kg]'
    p_upstream(a)         'pressure ahead of a resistor [bar]'
    volume(a)             'operating volume flow at the inlet [m3/s]'
    head(a)               'adiabatic head [kJ/kg]'
    shaft_speed(a)        'shaft speed [1000/min]'
    efficiency(a)         'adiabatic efficiency [-]'
    shaft_power(a)        'shaft power [MW]'
    fuel(a)               'fuel gas [kg/s]'
    z_u(a)                'compressibility factor at the inlet [-]'
    p_over_rho_u(a)       'pressure over density at the inlet [kJ/kg]'
    volume_u(a)           'operating volume flow at the inlet [m3/s]'
    z_v(a)                'compressibility factor at the outlet [-]'
    p_over_rho_v(a)       'pressure over density at the outlet [kJ/kg]'
    volume_v(a)           'operating volume flow at the outlet [m3/s]'
    objective_value       'slack [-]';

Positive Variables
    sloped_pipe_loss_over(a)                'excess in sloped_pipe_loss [bar]'
    sloped_pipe_loss_under(a)               'shortfall in sloped_pipe_loss [bar]'
    steep_pipe_loss_over(a)                 'excess in steep_pipe_loss [bar]'
    steep_pipe_loss_under(a)                'shortfall in steep_pipe_loss [bar]'
    resistor_loss_over(a)                   'excess in resistor_loss [bar]'
    resistor_loss_under(a)                  'shortfall in resistor_loss [bar]'
    piping_loss_over(a)                     'excess in piping_loss [bar]'
    piping_loss_under(a)                    'shortfall in piping_loss [bar]'
    drag_loss_over(a)                       'excess in drag_loss [bar]'
    drag_loss_under(a)                      'shortfall in drag_loss [bar]'
    reduction_min_limit_under(a)            'shortfall in reduction_min_limit [bar]'
    reduction_max_limit_over(a)             'excess in reduction_max_limit [bar]'
    control_valve_inlet_min_limit_under(a)  'shortfall in control_valve_inlet_min_limit [bar]'
    control_valve_outlet_max_limit_over(a)  'excess in control_valve_outlet_max_limit [bar]'
    station_inlet_min_limit_under(a)        'shortfall in station_inlet_min_limit [bar]'
    station_outlet_max_limit_over(a)        'excess in station_outlet_max_limit [bar]'
    pressure_rise_under(a)                  'shortfall in pressure_rise [bar]'
    speed_isoline_over(a)                   'excess in speed_isoline [kJ/kg]'
    speed_isoline_under(a)                  'shortfall in speed_isoline [kJ/kg]'
    surge_line_over(a)                      'excess in surge_line [kJ/kg]'
    choke_line_under(a)                     'shortfall in choke_line [kJ/kg]'
    efficiency_map_over(a)                  'excess in efficiency_map [percent]'
    efficiency_map_under(a)                 'shortfall in efficiency_map [percent]'
    displacement_over(a)                    'excess in displacement [m3/s]'
    displacement_under(a)                   'shortfall in displacement [m3/s]'
    compression_ratio_over(a)               'excess in compression_ratio [bar]'
    torque_max_limit_over(a)                'excess in torque_max_limit [kNm]'
    drive_power_over(a)                     'excess in drive_power [MW]';

* --- Nodes ----------------------------------------------------------------------------------------

Equation mass_balance(n)  'what flows into a node flows out [kg/s]';
mass_balance(n).. supply(n) + sum(arrives(a,n), q(a)) =e= sum(leaves(a,n), q(a));

* --- Pipes ----------------------------------------------------------------------------------------

* odds of the laminar law
$macro laminar_odds(a) \
    exp(28 * log(2620 / (sqrt(sqr(q(a)) + sqr(750*q_viscous(a))) / q_viscous(a))))

* Reynolds number
$macro reynolds(a) (sqrt(sqr(q(a)) + sqr(50*q_viscous(a))) / q_viscous(a))

* estimate of 1/sqrt(friction factor)
$macro swamee_jain(a) (-2 * log10(rel_roughness(a) + 5.74/reynolds(a)**0.9))

* 1/sqrt(friction factor) after step 1 on Colebrook's law
$macro colebrook_1(a) (-2 * log10(rel_roughness(a) + 2.51*swamee_jain(a)/reynolds(a)))

* 1/sqrt(friction factor) after step 2 on Colebrook's law
$macro colebrook_2(a) (-2 * log10(rel_roughness(a) + 2.51*colebrook_1(a)/reynolds(a)))

Equation def_friction(a,u,v)  'friction factor times q |q| [kg2/s2]';
def_friction(pipe(a,u,v))..
    friction(a) =e= q(a) * q_viscous(a)
                    * (64 + (reynolds(a)/sqr(colebrook_2(a)) - 64) / (1 + laminar_odds(a)));

Equation def_p_mean(a,u,v)  'pressure on average over a pipe [bar]';
def_p_mean(pipe(a,u,v)).. p_mean(a) =e= 2 * (p(u) + p(v) - p(u) * p(v) / (p(u) + p(v))) / 3;

Equation def_z_pipe(a,u,v)  'compressibility factor [-]';
def_z_pipe(pipe(a,u,v))..
    z(a) =e= 1 - 3.52*exp(-2.26*t/t_crit)*p_mean(a)/p_crit
             + 0.274*exp(-1.878*t/t_crit)*sqr(p_mean(a)/p_crit);

Equation def_p_over_rho_pipe(a,u,v)  'pressure over density [kJ/kg]';
def_p_over_rho_pipe(pipe(a,u,v)).. p_over_rho(a) =e= z(a)*r_gas*t/molar_mass;

Equation def_z_near_u(a,u,v)  'compressibility factor near u [-]';
def_z_near_u(steep_pipe(a,u,v))..
    z_near_u(a) =e= 1 - 3.52 * exp(-2.26*t/t_crit) * p(u)**(1 - gauss_point) * p(v)**gauss_point
                        / p_crit
                    + 0.274 * exp(-1.878*t/t_crit)
                      * sqr(p(u)**(1 - gauss_point) * p(v)**gauss_point / p_crit);

Equation def_p_over_rho_near_u(a,u,v)  'pressure over density near u [kJ/kg]';
def_p_over_rho_near_u(steep_pipe(a,u,v)).. p_over_rho_near_u(a) =e= z_near_u(a)*r_gas*t/molar_mass;

Equation def_z_near_v(a,u,v)  'compressibility factor near v [-]';
def_z_near_v(steep_pipe(a,u,v))..
    z_near_v(a) =e= 1 - 3.52 * exp(-2.26*t/t_crit) * p(u)**gauss_point * p(v)**(1 - gauss_point)
                        / p_crit
                    + 0.274 * exp(-1.878*t/t_crit)
                      * sqr(p(u)**gauss_point * p(v)**(1 - gauss_point) / p_crit);

Equation def_p_over_rho_near_v(a,u,v)  'pressure over density near v [kJ/kg]';
def_p_over_rho_near_v(steep_pipe(a,u,v)).. p_over_rho_near_v(a) =e= z_near_v(a)*r_gas*t/molar_mass;

* 2 g (height of v - height of u)/(p/rho), of a sloped pipe
$macro sloped_exponent(a) (2*lift(a)/p_over_rho(a))

Equation sloped_pipe_loss(a,u,v)  'pressure loss along a sloped pipe [bar]';
sloped_pipe_loss(sloped_pipe(a,u,v))..
    (sqr(p(u)) - exp(sloped_exponent(a))*sqr(p(v))
     - resistance(a) * p_over_rho(a) * friction(a) * (exp(sloped_exponent(a)) - 1)
       / sloped_exponent(a))
    / (p(u) + p(v))
    =e= sloped_pipe_loss_over(a) - sloped_pipe_loss_under(a);

* 2 g (height of v - height of u)/(p/rho), of a steep pipe
$macro steep_exponent(a) (2 * lift(a) / ((p_over_rho_near_u(a) + p_over_rho_near_v(a)) / 2))

Equation steep_pipe_loss(a,u,v)  'pressure loss along a steep pipe [bar]';
steep_pipe_loss(steep_pipe(a,u,v))..
    (sqr(p(u)) - exp(steep_exponent(a))*sqr(p(v))
     - resistance(a) * p_over_rho(a) * friction(a) * (exp(steep_exponent(a)) - 1)
       / steep_exponent(a))
    / (p(u) + p(v))
    =e= steep_pipe_loss_over(a) - steep_pipe_loss_under(a);

* --- Links, valves and resistors ------------------------------------------------------------------

Equation equal_pressure(a,u,v)  'no pressure is lost across a link [bar]';
equal_pressure(link(a,u,v)).. p(u) =e= p(v);

Equation valve_difference_min_limit(a,u,v)  'lower limit of the pressure difference [bar]';
valve_difference_min_limit(closed_arc(a,u,v)).. p(u) - p(v) =g= valve_difference_min(a);

Equation valve_difference_max_limit(a,u,v)  'upper limit of the pressure difference [bar]';
valve_difference_max_limit(closed_arc(a,u,v)).. p(u) - p(v) =l= valve_difference_max(a);

Equation resistor_loss(a,u,v)  'fixed loss in the direction of the flow [bar]';
resistor_loss(two_way_resistor(a,u,v))..
    p(u) - p(v) =e= pressure_loss(a) * q(a) / sqrt(sqr(q(a)) + sqr(q_smooth))
                    + resistor_loss_over(a) - resistor_loss_under(a);

Equation piping_loss(a,u,v)  "fixed loss at a facility's inlet or outlet [bar]";
piping_loss(one_way_resistor(a,u,v))..
    p(u) - p(v) =e= pressure_loss(a) + piping_loss_over(a) - piping_loss_under(a);

Equation def_p_upstream(a,u,v)  'pressure ahead of a resistor [bar]';
def_p_upstream(drag_resistor(a,u,v))..
    p_upstream(a)
    =e= ((1 + q(a) / sqrt(sqr(q(a)) + sqr(q_smooth))) * p(u)
         + (1 - q(a) / sqrt(sqr(q(a)) + sqr(q_smooth))) * p(v))
        / 2;

Equation def_z_drag_resistor(a,u,v)  'compressibility factor [-]';
def_z_drag_resistor(drag_resistor(a,u,v))..
    z(a) =e= 1 - 3.52*exp(-2.26*t/t_crit)*p_upstream(a)/p_crit
             + 0.274*exp(-1.878*t/t_crit)*sqr(p_upstream(a)/p_crit);

Equation def_p_over_rho_drag_resistor(a,u,v)  'pressure over density [kJ/kg]';
def_p_over_rho_drag_resistor(drag_resistor(a,u,v)).. p_over_rho(a) =e= z(a)*r_gas*t/molar_mass;

Equation drag_loss(a,u,v)  'loss in proportion to the dynamic pressure [bar]';
drag_loss(drag_resistor(a,u,v))..
    p(u) - p(v) =e= drag(a) * q(a) * sqrt(sqr(q(a)) + sqr(q_smooth)) * p_over_rho(a)
                    / p_upstream(a)
                    + drag_loss_over(a) - drag_loss_under(a);

Equation reduction_min_limit(a,u,v)  'lower limit of the pressure reduction [bar]';
reduction_min_limit(regulator(a,u,v))..
    p(u) - p(v) =g= reduction_min(a) - reduction_min_limit_under(a);

Equation reduction_max_limit(a,u,v)  'upper limit of the pressure reduction [bar]';
reduction_max_limit(regulator(a,u,v))..
    p(u) - p(v) =l= reduction_max(a) + reduction_max_limit_over(a);

Equation control_valve_inlet_min_limit(a,u,v)  'lower limit of the inlet pressure [bar]';
control_valve_inlet_min_limit(active_control_valve(a,u,v))..
    p(u) =g= control_valve_inlet_min(a) - control_valve_inlet_min_limit_under(a);

Equation control_valve_outlet_max_limit(a,u,v)  'upper limit of the outlet pressure [bar]';
control_valve_outlet_max_limit(active_control_valve(a,u,v))..
    p(v) =l= control_valve_outlet_max(a) + control_valve_outlet_max_limit_over(a);

* --- Compressor stations --------------------------------------------------------------------------

Equation station_inlet_min_limit(a,u,v)  'lower limit of the inlet pressure [bar]';
station_inlet_min_limit(active_station(a,u,v))..
    p(u) =g= station_inlet_min(a) - station_inlet_min_limit_under(a);

Equation station_outlet_max_limit(a,u,v)  'upper limit of the outlet pressure [bar]';
station_outlet_max_limit(active_station(a,u,v))..
    p(v) =l= station_outlet_max(a) + station_outlet_max_limit_over(a);

Equation pressure_rise(a,u,v)  'a running machine does not lower the pressure [bar]';
pressure_rise(machine(a,u,v)).. p(v) =g= p(u) - pressure_rise_under(a);

Equation def_z_machine(a,u,v)  'compressibility factor [-]';
def_z_machine(machine(a,u,v))..
    z(a) =e= 1 - 3.52*exp(-2.26*t/t_crit)*p(u)/p_crit + 0.274*exp(-1.878*t/t_crit)*sqr(p(u)/p_crit);

Equation def_p_over_rho_machine(a,u,v)  'pressure over density [kJ/kg]';
def_p_over_rho_machine(machine(a,u,v)).. p_over_rho(a) =e= z(a)*r_gas*t/molar_mass;

Equation def_volume(a,u,v)  'operating volume flow at the inlet [m3/s]';
def_volume(machine(a,u,v)).. volume(a) =e= q(a)*p_over_rho(a)/(100*p(u));

Equation def_head(a,u,v)  'adiabatic head [kJ/kg]';
def_head(machine(a,u,v))..
    head(a) =e= p_over_rho(a) * ((p(v)/p(u))**(1 - 1/kappa) - 1) / (1 - 1/kappa);

Equation speed_isoline(a,u,v)  "the head that the machine's speed gives [kJ/kg]";
speed_isoline(turbo(a,u,v))..
    head(a) =e= head_fit(a,'0','0') + head_fit(a,'0','1')*shaft_speed(a)
                + head_fit(a,'0','2')*sqr(shaft_speed(a))
                + (head_fit(a,'1','0') + head_fit(a,'1','1')*shaft_speed(a)
                   + head_fit(a,'1','2')*sqr(shaft_speed(a)))
                  * volume(a)
                + (head_fit(a,'2','0') + head_fit(a,'2','1')*shaft_speed(a)
                   + head_fit(a,'2','2')*sqr(shaft_speed(a)))
                  * sqr(volume(a))
                + speed_isoline_over(a) - speed_isoline_under(a);

Equation surge_line(a,u,v)  'the machine works right of its surge line [kJ/kg]';
surge_line(turbo(a,u,v))..
    head(a) =l= surge_fit(a,'0') + surge_fit(a,'1')*volume(a) + surge_fit(a,'2')*sqr(volume(a))
                + surge_line_over(a);

Equation choke_line(a,u,v)  'the machine works left of its choke line [kJ/kg]';
choke_line(turbo(a,u,v))..
    head(a) =g= choke_fit(a,'0') + choke_fit(a,'1')*volume(a) + choke_fit(a,'2')*sqr(volume(a))
                - choke_line_under(a);

Equation efficiency_map(a,u,v)  'the efficiency at the operating point [percent]';
efficiency_map(turbo(a,u,v))..
    100 * (efficiency(a)
           - (eta_fit(a,'0','0') + eta_fit(a,'0','1')*shaft_speed(a)
              + eta_fit(a,'0','2')*sqr(shaft_speed(a))
              + (eta_fit(a,'1','0') + eta_fit(a,'1','1')*shaft_speed(a)
                 + eta_fit(a,'1','2')*sqr(shaft_speed(a)))
                * volume(a)
              + (eta_fit(a,'2','0') + eta_fit(a,'2','1')*shaft_speed(a)
                 + eta_fit(a,'2','2')*sqr(shaft_speed(a)))
                * sqr(volume(a))))
    =e= efficiency_map_over(a) - efficiency_map_under(a);

Equation displacement(a,u,v)  "the volume flow that a piston compressor's speed gives [m3/s]";
displacement(piston(a,u,v))..
    volume(a)
    =e= 1000*swept_volume(a)*shaft_speed(a)/60 + displacement_over(a) - displacement_under(a);

Equation compression_ratio(a,u,v)  'the largest compression ratio [bar]';
compression_ratio(piston(a,u,v)).. p(v) =l= ratio_max(a)*p(u) + compression_ratio_over(a);

Equation torque_max_limit(a,u,v)  'upper limit of the torque [kNm]';
torque_max_limit(piston(a,u,v))..
    100*swept_volume(a)*p(u)*head(a)/(2*pi*p_over_rho(a)*efficiency(a))
    =l= torque_max(a) + torque_max_limit_over(a);

Equation def_shaft_power(a,u,v)  'shaft power [MW]';
def_shaft_power(machine(a,u,v)).. shaft_power(a) =e= q(a)*head(a)/(1000*efficiency(a));

Equation drive_power(a,u,v)  'the power that the drive can give [MW]';
drive_power(driven_machine(a,u,v))..
    shaft_power(a)
    =l= drive_fit(a,'0','0') + drive_fit(a,'0','1')*shaft_speed(a)
        + drive_fit(a,'0','2')*sqr(shaft_speed(a))
        + (drive_fit(a,'1','0') + drive_fit(a,'1','1')*shaft_speed(a)
           + drive_fit(a,'1','2')*sqr(shaft_speed(a)))
          * t_ambient(a)
        + (drive_fit(a,'2','0') + drive_fit(a,'2','1')*shaft_speed(a)
           + drive_fit(a,'2','2')*sqr(shaft_speed(a)))
          * sqr(t_ambient(a))
        + drive_power_over(a);

Equation def_fuel(a,n)  'fuel gas [kg/s]';
def_fuel(burns(a,n))..
    fuel(a) =e= norm_density * (burn_fit(a,'0') + burn_fit(a,'1')*shaft_power(a)
                                + burn_fit(a,'2')*sqr(shaft_power(a)))
                / (heating_ratio*calorific_value);

* --- Flow limits ----------------------------------------------------------------------------------

Equation def_z_u(a,u,v)  'compressibility factor at the inlet [-]';
def_z_u(metered_arc(a,u,v))..
    z_u(a)
    =e= 1 - 3.52*exp(-2.26*t/t_crit)*p(u)/p_crit + 0.274*exp(-1.878*t/t_crit)*sqr(p(u)/p_crit);

Equation def_p_over_rho_u(a,u,v)  'pressure over density at the inlet [kJ/kg]';
def_p_over_rho_u(metered_arc(a,u,v)).. p_over_rho_u(a) =e= z_u(a)*r_gas*t/molar_mass;

Equation def_volume_u(a,u,v)  'operating volume flow at the inlet [m3/s]';
def_volume_u(metered_arc(a,u,v)).. volume_u(a) =e= q(a)*p_over_rho_u(a)/(100*p(u));

Equation def_z_v(a,u,v)  'compressibility factor at the outlet [-]';
def_z_v(metered_arc(a,u,v))..
    z_v(a)
    =e= 1 - 3.52*exp(-2.26*t/t_crit)*p(v)/p_crit + 0.274*exp(-1.878*t/t_crit)*sqr(p(v)/p_crit);

Equation def_p_over_rho_v(a,u,v)  'pressure over density at the outlet [kJ/kg]';
def_p_over_rho_v(metered_arc(a,u,v)).. p_over_rho_v(a) =e= z_v(a)*r_gas*t/molar_mass;

Equation def_volume_v(a,u,v)  'operating volume flow at the outlet [m3/s]';
def_volume_v(metered_arc(a,u,v)).. volume_v(a) =e= q(a)*p_over_rho_v(a)/(100*p(v));

Equation inlet_velocity_min_limit(a,u,v)  'lower limit of the gas speed at the inlet [m/s]';
inlet_velocity_min_limit(metered_arc(a,u,v)).. volume_u(a)/flow_area(a) =g= inlet_velocity_min(a);

Equation inlet_velocity_max_limit(a,u,v)  'upper limit of the gas speed at the inlet [m/s]';
inlet_velocity_max_limit(metered_arc(a,u,v)).. volume_u(a)/flow_area(a) =l= inlet_velocity_max(a);

Equation outlet_velocity_min_limit(a,u,v)  'lower limit of the gas speed at the outlet [m/s]';
outlet_velocity_min_limit(metered_arc(a,u,v)).. volume_v(a)/flow_area(a) =g= outlet_velocity_min(a);

Equation outlet_velocity_max_limit(a,u,v)  'upper limit of the gas speed at the outlet [m/s]';
outlet_velocity_max_limit(metered_arc(a,u,v)).. volume_v(a)/flow_area(a) =l= outlet_velocity_max(a);

* --- Objective ------------------------------------------------------------------------------------

Equation objective_definition  'slack [-]';
objective_definition.. objective_value =e=
    sum(sloped_pipe(a,u,v), sloped_pipe_loss_over(a) + sloped_pipe_loss_under(a))
    + sum(steep_pipe(a,u,v), steep_pipe_loss_over(a) + steep_pipe_loss_under(a))
    + sum(two_way_resistor(a,u,v), resistor_loss_over(a) + resistor_loss_under(a))
    + sum(one_way_resistor(a,u,v), piping_loss_over(a) + piping_loss_under(a))
    + sum(drag_resistor(a,u,v), drag_loss_over(a) + drag_loss_under(a))
    + sum(regulator(a,u,v), reduction_min_limit_under(a) + reduction_max_limit_over(a))
    + sum(active_control_valve(a,u,v), control_valve_inlet_min_limit_under(a)
                                       + control_valve_outlet_max_limit_over(a))
    + sum(active_station(a,u,v), station_inlet_min_limit_under(a)
                                 + station_outlet_max_limit_over(a))
    + sum(machine(a,u,v), pressure_rise_under(a))
    + sum(turbo(a,u,v), speed_isoline_over(a) + speed_isoline_under(a) + surge_line_over(a)
                        + choke_line_under(a) + efficiency_map_over(a) + efficiency_map_under(a))
    + sum(piston(a,u,v), displacement_over(a) + displacement_under(a) + compression_ratio_over(a)
                         + torque_max_limit_over(a))
    + sum(driven_machine(a,u,v), drive_power_over(a));

* --- Data -----------------------------------------------------------------------------------------

$offMacro
$include model.inc

area(pipe_arcs(a)) = pi*sqr(diameter(a))/4;
q_viscous(pipe_arcs(a)) = area(a)*viscosity/diameter(a);
rel_roughness(pipe_arcs(a)) = roughness(a)/(3.71*diameter(a));
lift(pipe_arcs(a)) = gravity*rise(a);
resistance(pipe_arcs(a)) = 1e-7*pipe_length(a)/(sqr(area(a))*diameter(a));
drag(drag_resistor_arcs(a)) = 8e-7 * drag_factor(a) / (sqr(pi) * power(bore(a), 4));

* --- Bounds ---------------------------------------------------------------------------------------

supply.lo(n) = node_data(n,'supply_lower');
supply.up(n) = node_data(n,'supply_upper');
q.lo(arcs_with_q(a)) = arcs_with_q_data(a,'q_lower');
q.up(arcs_with_q(a)) = arcs_with_q_data(a,'q_upper');
p_mean.lo(a) = 0.01;
p.lo(nodes_with_p(n)) = nodes_with_p_data(n,'p_lower');
p.up(nodes_with_p(n)) = nodes_with_p_data(n,'p_upper');
z.lo(a) = 0.05;
p_over_rho.lo(a) = 1;
z_near_u.lo(a) = 0.05;
p_over_rho_near_u.lo(a) = 1;
z_near_v.lo(a) = 0.05;
p_over_rho_near_v.lo(a) = 1;
p_upstream.lo(a) = 0.01;
shaft_speed.lo(machine_arcs(a)) = machine_data(a,'shaft_speed_lower');
shaft_speed.up(machine_arcs(a)) = machine_data(a,'shaft_speed_upper');
efficiency.lo(machine_arcs(a)) = machine_data(a,'efficiency_lower');
efficiency.up(machine_arcs(a)) = machine_data(a,'efficiency_upper');
z_u.lo(a) = 0.05;
p_over_rho_u.lo(a) = 1;
z_v.lo(a) = 0.05;
p_over_rho_v.lo(a) = 1;

* --- Solve ----------------------------------------------------------------------------------------

Model gasnlp / all /;

option nlp = ipopt, domLim = 1000, limRow = 0, limCol = 0, solPrint = off;
* Fixed variables become numbers. A row of numbers alone may be off by rounding.
gasnlp.holdFixed = 1;
gasnlp.tolInfeas = 1e-6;
gasnlp.resLim = 120;
gasnlp.optFile = 1;

solve gasnlp using nlp minimizing objective_value;

* --- Result ---------------------------------------------------------------------------------------

Set fingerprint(*) 'identifies the model that was solved' / '390f47e93d2c125b' /;
Parameter solve_report(*) 'how the solve ended';
solve_report('model_status') = gasnlp.modelStat;
solve_report('solve_status') = gasnlp.solveStat;
solve_report('iterations')   = gasnlp.iterUsd;
solve_report('seconds')      = gasnlp.resUsd;

execute_unload 'solution.gdx';
display solve_report, objective_value.l, p.l, q.l, shaft_power.l;
