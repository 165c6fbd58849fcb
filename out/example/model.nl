g7 1 1 0 59831422 0 0 0	# Written by gasnlp. model.sh describes and solves it.
 288 262 1 0 196	# variables, constraints, objectives, ranges, equations
 125 0	# nonlinear constraints, objectives
 0 0	# network constraints: nonlinear, linear
 118 0 0	# nonlinear variables in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arithmetic, flags
 0 0 0 0 0	# binary, integer; discrete and nonlinear in both, constraints, objectives
 678 62	# nonzeros in the Jacobian, the gradient
 49 51	# longest names: constraints, variables
 0 0 0 0 0	# common expressions
C0	# def_friction[north_line]
o16
o2
o2
n7.06858347057704e-06
v0
o0
o3
o1
o3
o2
n141471.060526129
o39
o0
o5
v0
n2
n1.24912180701287e-07
o5
o2
n-2
o42
o0
o3
o2
n2.51
o2
n-2
o42
o0
o3
o2
n2.51
o2
n-2
o42
o0
o3
n5.74
o5
o2
n141471.060526129
o39
o0
o5
v0
n2
n1.24912180701287e-07
n0.9
n3.59389038634322e-06
o2
n141471.060526129
o39
o0
o5
v0
n2
n1.24912180701287e-07
n3.59389038634322e-06
o2
n141471.060526129
o39
o0
o5
v0
n2
n1.24912180701287e-07
n3.59389038634322e-06
n2
n64
o0
o44
o2
n28
o43
o3
n2620
o2
n141471.060526129
o39
o0
o5
v0
n2
n2.81052406577896e-05
n1
n64
C1	# def_friction[trunk_line]
o16
o2
o2
n6.28318530717959e-06
v2
o0
o3
o1
o3
o2
n159154.943091895
o39
o0
o5
v2
n2
n9.86960440108936e-08
o5
o2
n-2
o42
o0
o3
o2
n2.51
o2
n-2
o42
o0
o3
o2
n2.51
o2
n-2
o42
o0
o3
n5.74
o5
o2
n159154.943091895
o39
o0
o5
v2
n2
n9.86960440108936e-08
n0.9
n4.04312668463612e-06
o2
n159154.943091895
o39
o0
o5
v2
n2
n9.86960440108936e-08
n4.04312668463612e-06
o2
n159154.943091895
o39
o0
o5
v2
n2
n9.86960440108936e-08
n4.04312668463612e-06
n2
n64
o0
o44
o2
n28
o43
o3
n2620
o2
n159154.943091895
o39
o0
o5
v2
n2
n2.22066099024511e-05
n1
n64
C2	# def_friction[ring_northwest]
o16
o2
o2
n4.71238898038469e-06
v3
o0
o3
o1
o3
o2
n212206.590789194
o39
o0
o5
v3
n2
n5.55165247561277e-08
o5
o2
n-2
o42
o0
o3
o2
n2.51
o2
n-2
o42
o0
o3
o2
n2.51
o2
n-2
o42
o0
o3
n5.74
o5
o2
n212206.590789194
o39
o0
o5
v3
n2
n5.55165247561277e-08
n0.9
n5.39083557951482e-06
o2
n212206.590789194
o39
o0
o5
v3
n2
n5.55165247561277e-08
n5.39083557951482e-06
o2
n212206.590789194
o39
o0
o5
v3
n2
n5.55165247561277e-08
n5.39083557951482e-06
n2
n64
o0
o44
o2
n28
o43
o3
n2620
o2
n212206.590789194
o39
o0
o5
v3
n2
n1.24912180701287e-05
n1
n64
C3	# def_friction[ring_southwest]
o16
o2
o2
n4.71238898038469e-06
v4
o0
o3
o1
o3
o2
n212206.590789194
o39
o0
o5
v4
n2
n5.55165247561277e-08
o5
o2
n-2
o42
o0
o3
o2
n2.51
o2
n-2
o42
o0
o3
o2
n2.51
o2
n-2
o42
o0
o3
n5.74
o5
o2
n212206.590789194
o39
o0
o5
v4
n2
n5.55165247561277e-08
n0.9
n5.39083557951482e-06
o2
n212206.590789194
o39
o0
o5
v4
n2
n5.55165247561277e-08
n5.39083557951482e-06
o2
n212206.590789194
o39
o0
o5
v4
n2
n5.55165247561277e-08
n5.39083557951482e-06
n2
n64
o0
o44
o2
n28
o43
o3
n2620
o2
n212206.590789194
o39
o0
o5
v4
n2
n1.24912180701287e-05
n1
n64
C4	# def_friction[ring_northeast]
o16
o2
o2
n4.71238898038469e-06
v5
o0
o3
o1
o3
o2
n212206.590789194
o39
o0
o5
v5
n2
n5.55165247561277e-08
o5
o2
n-2
o42
o0
o3
o2
n2.51
o2
n-2
o42
o0
o3
o2
n2.51
o2
n-2
o42
o0
o3
n5.74
o5
o2
n212206.590789194
o39
o0
o5
v5
n2
n5.55165247561277e-08
n0.9
n5.39083557951482e-06
o2
n212206.590789194
o39
o0
o5
v5
n2
n5.55165247561277e-08
n5.39083557951482e-06
o2
n212206.590789194
o39
o0
o5
v5
n2
n5.55165247561277e-08
n5.39083557951482e-06
n2
n64
o0
o44
o2
n28
o43
o3
n2620
o2
n212206.590789194
o39
o0
o5
v5
n2
n1.24912180701287e-05
n1
n64
C5	# def_friction[ring_southeast]
o16
o2
o2
n4.71238898038469e-06
v6
o0
o3
o1
o3
o2
n212206.590789194
o39
o0
o5
v6
n2
n5.55165247561277e-08
o5
o2
n-2
o42
o0
o3
o2
n2.51
o2
n-2
o42
o0
o3
o2
n2.51
o2
n-2
o42
o0
o3
n5.74
o5
o2
n212206.590789194
o39
o0
o5
v6
n2
n5.55165247561277e-08
n0.9
n5.39083557951482e-06
o2
n212206.590789194
o39
o0
o5
v6
n2
n5.55165247561277e-08
n5.39083557951482e-06
o2
n212206.590789194
o39
o0
o5
v6
n2
n5.55165247561277e-08
n5.39083557951482e-06
n2
n64
o0
o44
o2
n28
o43
o3
n2620
o2
n212206.590789194
o39
o0
o5
v6
n2
n1.24912180701287e-05
n1
n64
C6	# def_friction[coast_line]
o16
o2
o2
n3.92699081698724e-06
v8
o0
o3
o1
o3
o2
n254647.908947033
o39
o0
o5
v8
n2
n3.85531421917553e-08
o5
o2
n-2
o42
o0
o3
o2
n2.51
o2
n-2
o42
o0
o3
o2
n2.51
o2
n-2
o42
o0
o3
n5.74
o5
o2
n254647.908947033
o39
o0
o5
v8
n2
n3.85531421917553e-08
n0.9
n6.46900269541779e-06
o2
n254647.908947033
o39
o0
o5
v8
n2
n3.85531421917553e-08
n6.46900269541779e-06
o2
n254647.908947033
o39
o0
o5
v8
n2
n3.85531421917553e-08
n6.46900269541779e-06
n2
n64
o0
o44
o2
n28
o43
o3
n2620
o2
n254647.908947033
o39
o0
o5
v8
n2
n8.67445699314494e-06
n1
n64
C7	# def_friction[city_line]
o16
o2
o2
n2.35619449019235e-06
v9
o0
o3
o1
o3
o2
n424413.181578388
o39
o0
o5
v9
n2
n1.38791311890319e-08
o5
o2
n-2
o42
o0
o3
o2
n2.51
o2
n-2
o42
o0
o3
o2
n2.51
o2
n-2
o42
o0
o3
n5.74
o5
o2
n424413.181578388
o39
o0
o5
v9
n2
n1.38791311890319e-08
n0.9
n1.07816711590296e-05
o2
n424413.181578388
o39
o0
o5
v9
n2
n1.38791311890319e-08
n1.07816711590296e-05
o2
n424413.181578388
o39
o0
o5
v9
n2
n1.38791311890319e-08
n1.07816711590296e-05
n2
n64
o0
o44
o2
n28
o43
o3
n2620
o2
n424413.181578388
o39
o0
o5
v9
n2
n3.12280451753218e-06
n1
n64
C8	# def_friction[village_line]
o16
o2
o2
n1.5707963267949e-06
v10
o0
o3
o1
o3
o2
n636619.772367581
o39
o0
o5
v10
n2
n6.16850275068085e-09
o5
o2
n-2
o42
o0
o3
o2
n2.51
o2
n-2
o42
o0
o3
o2
n2.51
o2
n-2
o42
o0
o3
n5.74
o5
o2
n636619.772367581
o39
o0
o5
v10
n2
n6.16850275068085e-09
n0.9
n1.61725067385445e-05
o2
n636619.772367581
o39
o0
o5
v10
n2
n6.16850275068085e-09
n1.61725067385445e-05
o2
n636619.772367581
o39
o0
o5
v10
n2
n6.16850275068085e-09
n1.61725067385445e-05
n2
n64
o0
o44
o2
n28
o43
o3
n2620
o2
n636619.772367581
o39
o0
o5
v10
n2
n1.38791311890319e-06
n1
n64
C9	# def_friction[hill_line]
o16
o2
o2
n5.49778714378214e-06
v11
o0
o3
o1
o3
o2
n181891.363533595
o39
o0
o5
v11
n2
n7.55641586958405e-08
o5
o2
n-2
o42
o0
o3
o2
n2.51
o2
n-2
o42
o0
o3
o2
n2.51
o2
n-2
o42
o0
o3
n5.74
o5
o2
n181891.363533595
o39
o0
o5
v11
n2
n7.55641586958405e-08
n0.9
n4.62071621101271e-06
o2
n181891.363533595
o39
o0
o5
v11
n2
n7.55641586958405e-08
n4.62071621101271e-06
o2
n181891.363533595
o39
o0
o5
v11
n2
n7.55641586958405e-08
n4.62071621101271e-06
n2
n64
o0
o44
o2
n28
o43
o3
n2620
o2
n181891.363533595
o39
o0
o5
v11
n2
n1.70019357065641e-05
n1
n64
C10	# def_friction[ascent]
o16
o2
o2
n5.49778714378214e-06
v12
o0
o3
o1
o3
o2
n181891.363533595
o39
o0
o5
v12
n2
n7.55641586958405e-08
o5
o2
n-2
o42
o0
o3
o2
n2.51
o2
n-2
o42
o0
o3
o2
n2.51
o2
n-2
o42
o0
o3
n5.74
o5
o2
n181891.363533595
o39
o0
o5
v12
n2
n7.55641586958405e-08
n0.9
n4.62071621101271e-06
o2
n181891.363533595
o39
o0
o5
v12
n2
n7.55641586958405e-08
n4.62071621101271e-06
o2
n181891.363533595
o39
o0
o5
v12
n2
n7.55641586958405e-08
n4.62071621101271e-06
n2
n64
o0
o44
o2
n28
o43
o3
n2620
o2
n181891.363533595
o39
o0
o5
v12
n2
n1.70019357065641e-05
n1
n64
C11	# def_friction[descent]
o16
o2
o2
n5.49778714378214e-06
v13
o0
o3
o1
o3
o2
n181891.363533595
o39
o0
o5
v13
n2
n7.55641586958405e-08
o5
o2
n-2
o42
o0
o3
o2
n2.51
o2
n-2
o42
o0
o3
o2
n2.51
o2
n-2
o42
o0
o3
n5.74
o5
o2
n181891.363533595
o39
o0
o5
v13
n2
n7.55641586958405e-08
n0.9
n4.62071621101271e-06
o2
n181891.363533595
o39
o0
o5
v13
n2
n7.55641586958405e-08
n4.62071621101271e-06
o2
n181891.363533595
o39
o0
o5
v13
n2
n7.55641586958405e-08
n4.62071621101271e-06
n2
n64
o0
o44
o2
n28
o43
o3
n2620
o2
n181891.363533595
o39
o0
o5
v13
n2
n1.70019357065641e-05
n1
n64
C12	# def_p_mean[north_line]
o16
o2
n0.333333333333333
o2
n2
o16
o3
o2
v42
v46
o0
v42
v46
C13	# def_p_mean[trunk_line]
o16
o2
n0.333333333333333
o2
n2
o16
o3
o2
v47
v48
o0
v47
v48
C14	# def_p_mean[ring_northwest]
o16
o2
n0.333333333333333
o2
n2
o16
o3
o2
v48
v49
o0
v48
v49
C15	# def_p_mean[ring_southwest]
o16
o2
n0.333333333333333
o2
n2
o16
o3
o2
v50
v53
o0
v50
v53
C16	# def_p_mean[ring_northeast]
o16
o2
n0.333333333333333
o2
n2
o16
o3
o2
v48
v51
o0
v48
v51
C17	# def_p_mean[ring_southeast]
o16
o2
n0.333333333333333
o2
n2
o16
o3
o2
v51
v53
o0
v51
v53
C18	# def_p_mean[coast_line]
o16
o2
n0.333333333333333
o2
n2
o16
o3
o2
v52
v51
o0
v52
v51
C19	# def_p_mean[city_line]
o16
o2
n0.333333333333333
o2
n2
o16
o3
o2
v54
v43
o0
v54
v43
C20	# def_p_mean[village_line]
o16
o2
n0.333333333333333
o2
n2
o16
o3
o2
v54
v44
o0
v54
v44
C21	# def_p_mean[hill_line]
o16
o2
n0.333333333333333
o2
n2
o16
o3
o2
v53
v55
o0
v53
v55
C22	# def_p_mean[ascent]
o16
o2
n0.333333333333333
o2
n2
o16
o3
o2
v56
v57
o0
v56
v57
C23	# def_p_mean[descent]
o16
o2
n0.333333333333333
o2
n2
o16
o3
o2
v57
v58
o0
v57
v58
C24	# def_z_pipe[north_line]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v30
n2
C25	# def_z_pipe[trunk_line]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v31
n2
C26	# def_z_pipe[ring_northwest]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v32
n2
C27	# def_z_pipe[ring_southwest]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v33
n2
C28	# def_z_pipe[ring_northeast]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v34
n2
C29	# def_z_pipe[ring_southeast]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v35
n2
C30	# def_z_pipe[coast_line]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v36
n2
C31	# def_z_pipe[city_line]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v37
n2
C32	# def_z_pipe[village_line]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v38
n2
C33	# def_z_pipe[hill_line]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v39
n2
C34	# def_z_pipe[ascent]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v40
n2
C35	# def_z_pipe[descent]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v41
n2
C36	# def_z_near_u[ascent]
o16
o0
o16
o2
n0.145306984106541
o2
n0.0217013888888889
o2
o5
v56
n0.788675134594813
o5
v57
n0.211324865405187
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
o2
o5
v56
n0.788675134594813
o5
v57
n0.211324865405187
n2
C37	# def_z_near_v[ascent]
o16
o0
o16
o2
n0.145306984106541
o2
n0.0217013888888889
o2
o5
v56
n0.211324865405187
o5
v57
n0.788675134594813
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
o2
o5
v56
n0.211324865405187
o5
v57
n0.788675134594813
n2
C38	# sloped_pipe_loss[north_line]
o3
o1
o1
o5
v42
n2
o2
o44
o3
n0.2941995
v63
o5
v46
n2
o3
o2
o2
o2
n0.00549082605387866
v63
v18
o1
o44
o3
n0.2941995
v63
n1
o3
n0.2941995
v63
o0
v42
v46
C39	# sloped_pipe_loss[trunk_line]
o3
o1
o1
o5
v47
n2
o2
o44
o3
n0.4903325
v65
o5
v48
n2
o3
o2
o2
o2
n0.0371049256502702
v65
v19
o1
o44
o3
n0.4903325
v65
n1
o3
n0.4903325
v65
o0
v47
v48
C40	# sloped_pipe_loss[ring_northwest]
o3
o1
o1
o5
v48
n2
o2
o44
o3
n0.392266
v66
o5
v49
n2
o3
o2
o2
o2
n0.0729679306066219
v66
v20
o1
o44
o3
n0.392266
v66
n1
o3
n0.392266
v66
o0
v48
v49
C41	# sloped_pipe_loss[ring_southwest]
o3
o1
o1
o5
v50
n2
o2
o44
o3
n-0.196133
v67
o5
v53
n2
o3
o2
o2
o2
n0.0625439405199616
v67
v21
o1
o44
o3
n-0.196133
v67
n1
o3
n-0.196133
v67
o0
v50
v53
C42	# sloped_pipe_loss[ring_northeast]
o3
o1
o1
o5
v48
n2
o2
o44
o3
n-0.392266
v68
o5
v51
n2
o3
o2
o2
o2
n0.0750527286239539
v68
v22
o1
o44
o3
n-0.392266
v68
n1
o3
n-0.392266
v68
o0
v48
v51
C43	# sloped_pipe_loss[ring_southeast]
o3
o1
o1
o5
v51
n2
o2
o44
o3
n0.588399
v69
o5
v53
n2
o3
o2
o2
o2
n0.0813071226759501
v69
v23
o1
o44
o3
n0.588399
v69
n1
o3
n0.588399
v69
o0
v51
v53
C44	# sloped_pipe_loss[coast_line]
o3
o1
o1
o5
v52
n2
o2
o44
o3
n0.784532
v70
o5
v51
n2
o3
o2
o2
o2
n0.217881073304483
v70
v24
o1
o44
o3
n0.784532
v70
n1
o3
n0.784532
v70
o0
v52
v51
C45	# sloped_pipe_loss[city_line]
o3
o1
o1
o5
v54
n2
o2
o44
o3
n-0.588399
v71
o5
v43
n2
o3
o2
o2
o2
n0.867275975210134
v71
v25
o1
o44
o3
n-0.588399
v71
n1
o3
n-0.588399
v71
o0
v54
v43
C46	# sloped_pipe_loss[village_line]
o3
o1
o1
o5
v54
n2
o2
o44
o3
n0.196133
v72
o5
v44
n2
o3
o2
o2
o2
n5.57266510032858
v72
v26
o1
o44
o3
n0.196133
v72
n1
o3
n0.196133
v72
o0
v54
v44
C47	# sloped_pipe_loss[hill_line]
o3
o1
o1
o5
v53
n2
o2
o44
o3
n1.372931
v73
o5
v55
n2
o3
o2
o2
o2
n0.0115747410360736
v73
v27
o1
o44
o3
n1.372931
v73
n1
o3
n1.372931
v73
o0
v53
v55
C48	# sloped_pipe_loss[descent]
o3
o1
o1
o5
v57
n2
o2
o44
o3
n-1.569064
v75
o5
v58
n2
o3
o2
o2
o2
n0.0163975498011042
v75
v29
o1
o44
o3
n-1.569064
v75
n1
o3
n-1.569064
v75
o0
v57
v58
C49	# steep_pipe_loss[ascent]
o3
o1
o1
o5
v56
n2
o2
o44
o3
n6.276256
o2
n0.5
o0
v80
v81
o5
v57
n2
o3
o2
o2
o2
n0.0270077290841716
v74
v28
o1
o44
o3
n6.276256
o2
n0.5
o0
v80
v81
n1
o3
n6.276256
o2
n0.5
o0
v80
v81
o0
v56
v57
C50	# resistor_loss[filter]
o16
o2
n0.4
o3
v7
o39
o0
o5
v7
n2
n0.0001
C51	# def_p_upstream[moor_station]
o16
o2
n0.5
o0
o2
o0
o3
v1
o39
o0
o5
v1
n2
n0.0001
n1
v46
o2
o1
n1
o3
v1
o39
o0
o5
v1
n2
n0.0001
v59
C52	# def_p_upstream[meter]
o16
o2
n0.5
o0
o2
o0
o3
v14
o39
o0
o5
v14
n2
n0.0001
n1
v58
o2
o1
n1
o3
v14
o39
o0
o5
v14
n2
n0.0001
v45
C53	# def_p_upstream[moor_station.outlet]
o16
o2
n0.5
o0
o2
o0
o3
v16
o39
o0
o5
v16
n2
n0.0001
n1
v60
o2
o1
n1
o3
v16
o39
o0
o5
v16
n2
n0.0001
v47
C54	# def_z_drag_resistor[moor_station]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v82
n2
C55	# def_z_drag_resistor[meter]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v83
n2
C56	# def_z_drag_resistor[moor_station.outlet]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v84
n2
C57	# drag_loss[moor_station]
o16
o3
o2
o2
o2
n2.02557968131287e-06
v1
o39
o0
o5
v1
n2
n0.0001
v64
v82
C58	# drag_loss[meter]
o16
o3
o2
o2
o2
n2.59382230124385e-05
v14
o39
o0
o5
v14
n2
n0.0001
v76
v83
C59	# drag_loss[moor_station.outlet]
o16
o3
o2
o2
o2
n2.70077290841717e-06
v16
o39
o0
o5
v16
n2
n0.0001
v78
v84
C60	# def_z_machine[moor_station.turbo_1]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v59
n2
C61	# def_z_machine[hill_station.piston]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v61
n2
C62	# def_volume[moor_station.turbo_1]
o16
o3
o2
v15
v77
o2
n100
v59
C63	# def_volume[hill_station.piston]
o16
o3
o2
v17
v79
o2
n100
v61
C64	# def_head[moor_station.turbo_1]
o16
o2
n4.37837837837838
o2
v77
o1
o5
o3
v60
v59
n0.228395061728395
n1
C65	# def_head[hill_station.piston]
o16
o2
n4.37837837837838
o2
v79
o1
o5
o3
v62
v61
n0.228395061728395
n1
C66	# speed_isoline[moor_station.turbo_1]
o16
o0
o0
o2
n0.62
o5
v88
n2
o2
o0
o0
o2
n1.4
v88
n0
o2
n0
o5
v88
n2
v85
o2
o0
o0
o2
n0
v88
n-2.9
o2
n0
o5
v88
n2
o5
v85
n2
C67	# surge_line[moor_station.turbo_1]
o16
o2
n10
o5
v85
n2
C68	# choke_line[moor_station.turbo_1]
o16
o2
n1.7
o5
v85
n2
C69	# efficiency_map[moor_station.turbo_1]
o2
n100
o16
o0
o0
o2
n-0.0112
o5
v88
n2
o2
o0
o0
o2
n0.056
v88
n0
o2
n0
o5
v88
n2
v85
o2
o0
o0
o2
n0
v88
n-0.07
o2
n0
o5
v88
n2
o5
v85
n2
C70	# torque_max_limit[hill_station.piston]
o3
o2
o2
n0.6
o3
o2
n100
v61
v79
v87
o2
n6.28318530717959
v91
C71	# def_shaft_power[moor_station.turbo_1]
o16
o3
o2
v15
v86
o2
n1000
v90
C72	# def_shaft_power[hill_station.piston]
o16
o3
o2
v17
v87
o2
n1000
v91
C73	# drive_power[moor_station.turbo_1]
o16
o0
o0
o2
n-0.28389
o5
v88
n2
o2
n271.15
o2
n0.0006
o5
v88
n2
o2
n73522.3225
o2
n0
o5
v88
n2
C74	# drive_power[hill_station.piston]
o16
o0
o0
o2
n-12
o5
v89
n2
o2
n268.15
o2
n0
o5
v89
n2
o2
n71904.4225
o2
n0
o5
v89
n2
C75	# def_fuel[moor_station.turbo_1]
o16
o2
n0.0268643885665162
o2
n0.79
o2
n0.02
o5
v92
n2
C76	# def_fuel[hill_station.piston]
o16
o2
n0.0268643885665162
o2
n0.79
o2
n0.01
o5
v93
n2
C77	# def_z_u[north_line]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v42
n2
C78	# def_z_u[trunk_line]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v47
n2
C79	# def_z_u[ring_northwest]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v48
n2
C80	# def_z_u[ring_southwest]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v50
n2
C81	# def_z_u[ring_northeast]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v48
n2
C82	# def_z_u[ring_southeast]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v51
n2
C83	# def_z_u[coast_line]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v52
n2
C84	# def_z_u[city_line]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v54
n2
C85	# def_z_u[village_line]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v54
n2
C86	# def_z_u[hill_line]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v53
n2
C87	# def_z_u[ascent]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v56
n2
C88	# def_z_u[descent]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v57
n2
C89	# def_volume_u[north_line]
o16
o3
o2
v0
v94
o2
n100
v42
C90	# def_volume_u[trunk_line]
o16
o3
o2
v2
v95
o2
n100
v47
C91	# def_volume_u[ring_northwest]
o16
o3
o2
v3
v96
o2
n100
v48
C92	# def_volume_u[ring_southwest]
o16
o3
o2
v4
v97
o2
n100
v50
C93	# def_volume_u[ring_northeast]
o16
o3
o2
v5
v98
o2
n100
v48
C94	# def_volume_u[ring_southeast]
o16
o3
o2
v6
v99
o2
n100
v51
C95	# def_volume_u[coast_line]
o16
o3
o2
v8
v100
o2
n100
v52
C96	# def_volume_u[city_line]
o16
o3
o2
v9
v101
o2
n100
v54
C97	# def_volume_u[village_line]
o16
o3
o2
v10
v102
o2
n100
v54
C98	# def_volume_u[hill_line]
o16
o3
o2
v11
v103
o2
n100
v53
C99	# def_volume_u[ascent]
o16
o3
o2
v12
v104
o2
n100
v56
C100	# def_volume_u[descent]
o16
o3
o2
v13
v105
o2
n100
v57
C101	# def_z_v[north_line]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v46
n2
C102	# def_z_v[trunk_line]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v48
n2
C103	# def_z_v[ring_northwest]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v49
n2
C104	# def_z_v[ring_southwest]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v53
n2
C105	# def_z_v[ring_northeast]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v51
n2
C106	# def_z_v[ring_southeast]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v53
n2
C107	# def_z_v[coast_line]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v51
n2
C108	# def_z_v[city_line]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v43
n2
C109	# def_z_v[village_line]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v44
n2
C110	# def_z_v[hill_line]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v55
n2
C111	# def_z_v[ascent]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v57
n2
C112	# def_z_v[descent]
o16
o2
n0.0193852065123603
o5
o2
n0.0217013888888889
v58
n2
C113	# def_volume_v[north_line]
o16
o3
o2
v0
v106
o2
n100
v46
C114	# def_volume_v[trunk_line]
o16
o3
o2
v2
v107
o2
n100
v48
C115	# def_volume_v[ring_northwest]
o16
o3
o2
v3
v108
o2
n100
v49
C116	# def_volume_v[ring_southwest]
o16
o3
o2
v4
v109
o2
n100
v53
C117	# def_volume_v[ring_northeast]
o16
o3
o2
v5
v110
o2
n100
v51
C118	# def_volume_v[ring_southeast]
o16
o3
o2
v6
v111
o2
n100
v53
C119	# def_volume_v[coast_line]
o16
o3
o2
v8
v112
o2
n100
v51
C120	# def_volume_v[city_line]
o16
o3
o2
v9
v113
o2
n100
v43
C121	# def_volume_v[village_line]
o16
o3
o2
v10
v114
o2
n100
v44
C122	# def_volume_v[hill_line]
o16
o3
o2
v11
v115
o2
n100
v55
C123	# def_volume_v[ascent]
o16
o3
o2
v12
v116
o2
n100
v57
C124	# def_volume_v[descent]
o16
o3
o2
v13
v117
o2
n100
v58
C125	# mass_balance[north]
n0
C126	# mass_balance[coast]
n0
C127	# mass_balance[power_plant]
n0
C128	# mass_balance[storage]
n0
C129	# mass_balance[city]
n0
C130	# mass_balance[village]
n0
C131	# mass_balance[export]
n0
C132	# mass_balance[moor_in]
n0
C133	# mass_balance[moor_out]
n0
C134	# mass_balance[junction]
n0
C135	# mass_balance[west]
n0
C136	# mass_balance[west_gate]
n0
C137	# mass_balance[east]
n0
C138	# mass_balance[coast_filter]
n0
C139	# mass_balance[hub]
n0
C140	# mass_balance[city_gate]
n0
C141	# mass_balance[hill_in]
n0
C142	# mass_balance[hill_out]
n0
C143	# mass_balance[summit]
n0
C144	# mass_balance[border]
n0
C145	# mass_balance[moor_station.in]
n0
C146	# mass_balance[moor_station.out]
n0
C147	# mass_balance[city_regulator.in]
n0
C148	# mass_balance[city_regulator.out]
n0
C149	# mass_balance[hill_station.in]
n0
C150	# mass_balance[hill_station.out]
n0
C151	# def_p_over_rho_pipe[north_line]
n0
C152	# def_p_over_rho_pipe[trunk_line]
n0
C153	# def_p_over_rho_pipe[ring_northwest]
n0
C154	# def_p_over_rho_pipe[ring_southwest]
n0
C155	# def_p_over_rho_pipe[ring_northeast]
n0
C156	# def_p_over_rho_pipe[ring_southeast]
n0
C157	# def_p_over_rho_pipe[coast_line]
n0
C158	# def_p_over_rho_pipe[city_line]
n0
C159	# def_p_over_rho_pipe[village_line]
n0
C160	# def_p_over_rho_pipe[hill_line]
n0
C161	# def_p_over_rho_pipe[ascent]
n0
C162	# def_p_over_rho_pipe[descent]
n0
C163	# def_p_over_rho_near_u[ascent]
n0
C164	# def_p_over_rho_near_v[ascent]
n0
C165	# equal_pressure[ring_valve]
n0
C166	# equal_pressure[plant_link]
n0
C167	# valve_difference_min_limit[moor_bypass]
n0
C168	# valve_difference_max_limit[moor_bypass]
n0
C169	# piping_loss[city_regulator]
n0
C170	# piping_loss[hill_station]
n0
C171	# piping_loss[city_regulator.outlet]
n0
C172	# piping_loss[hill_station.outlet]
n0
C173	# def_p_over_rho_drag_resistor[moor_station]
n0
C174	# def_p_over_rho_drag_resistor[meter]
n0
C175	# def_p_over_rho_drag_resistor[moor_station.outlet]
n0
C176	# reduction_min_limit[city_regulator.regulator]
n0
C177	# reduction_max_limit[city_regulator.regulator]
n0
C178	# control_valve_inlet_min_limit[city_regulator]
n0
C179	# control_valve_outlet_max_limit[city_regulator]
n0
C180	# station_inlet_min_limit[moor_station]
n0
C181	# station_inlet_min_limit[hill_station]
n0
C182	# station_outlet_max_limit[moor_station]
n0
C183	# station_outlet_max_limit[hill_station]
n0
C184	# pressure_rise[moor_station.turbo_1]
n0
C185	# pressure_rise[hill_station.piston]
n0
C186	# def_p_over_rho_machine[moor_station.turbo_1]
n0
C187	# def_p_over_rho_machine[hill_station.piston]
n0
C188	# displacement[hill_station.piston]
n0
C189	# compression_ratio[hill_station.piston]
n0
C190	# def_p_over_rho_u[north_line]
n0
C191	# def_p_over_rho_u[trunk_line]
n0
C192	# def_p_over_rho_u[ring_northwest]
n0
C193	# def_p_over_rho_u[ring_southwest]
n0
C194	# def_p_over_rho_u[ring_northeast]
n0
C195	# def_p_over_rho_u[ring_southeast]
n0
C196	# def_p_over_rho_u[coast_line]
n0
C197	# def_p_over_rho_u[city_line]
n0
C198	# def_p_over_rho_u[village_line]
n0
C199	# def_p_over_rho_u[hill_line]
n0
C200	# def_p_over_rho_u[ascent]
n0
C201	# def_p_over_rho_u[descent]
n0
C202	# def_p_over_rho_v[north_line]
n0
C203	# def_p_over_rho_v[trunk_line]
n0
C204	# def_p_over_rho_v[ring_northwest]
n0
C205	# def_p_over_rho_v[ring_southwest]
n0
C206	# def_p_over_rho_v[ring_northeast]
n0
C207	# def_p_over_rho_v[ring_southeast]
n0
C208	# def_p_over_rho_v[coast_line]
n0
C209	# def_p_over_rho_v[city_line]
n0
C210	# def_p_over_rho_v[village_line]
n0
C211	# def_p_over_rho_v[hill_line]
n0
C212	# def_p_over_rho_v[ascent]
n0
C213	# def_p_over_rho_v[descent]
n0
C214	# inlet_velocity_min_limit[north_line]
n0
C215	# inlet_velocity_min_limit[trunk_line]
n0
C216	# inlet_velocity_min_limit[ring_northwest]
n0
C217	# inlet_velocity_min_limit[ring_southwest]
n0
C218	# inlet_velocity_min_limit[ring_northeast]
n0
C219	# inlet_velocity_min_limit[ring_southeast]
n0
C220	# inlet_velocity_min_limit[coast_line]
n0
C221	# inlet_velocity_min_limit[city_line]
n0
C222	# inlet_velocity_min_limit[village_line]
n0
C223	# inlet_velocity_min_limit[hill_line]
n0
C224	# inlet_velocity_min_limit[ascent]
n0
C225	# inlet_velocity_min_limit[descent]
n0
C226	# inlet_velocity_max_limit[north_line]
n0
C227	# inlet_velocity_max_limit[trunk_line]
n0
C228	# inlet_velocity_max_limit[ring_northwest]
n0
C229	# inlet_velocity_max_limit[ring_southwest]
n0
C230	# inlet_velocity_max_limit[ring_northeast]
n0
C231	# inlet_velocity_max_limit[ring_southeast]
n0
C232	# inlet_velocity_max_limit[coast_line]
n0
C233	# inlet_velocity_max_limit[city_line]
n0
C234	# inlet_velocity_max_limit[village_line]
n0
C235	# inlet_velocity_max_limit[hill_line]
n0
C236	# inlet_velocity_max_limit[ascent]
n0
C237	# inlet_velocity_max_limit[descent]
n0
C238	# outlet_velocity_min_limit[north_line]
n0
C239	# outlet_velocity_min_limit[trunk_line]
n0
C240	# outlet_velocity_min_limit[ring_northwest]
n0
C241	# outlet_velocity_min_limit[ring_southwest]
n0
C242	# outlet_velocity_min_limit[ring_northeast]
n0
C243	# outlet_velocity_min_limit[ring_southeast]
n0
C244	# outlet_velocity_min_limit[coast_line]
n0
C245	# outlet_velocity_min_limit[city_line]
n0
C246	# outlet_velocity_min_limit[village_line]
n0
C247	# outlet_velocity_min_limit[hill_line]
n0
C248	# outlet_velocity_min_limit[ascent]
n0
C249	# outlet_velocity_min_limit[descent]
n0
C250	# outlet_velocity_max_limit[north_line]
n0
C251	# outlet_velocity_max_limit[trunk_line]
n0
C252	# outlet_velocity_max_limit[ring_northwest]
n0
C253	# outlet_velocity_max_limit[ring_southwest]
n0
C254	# outlet_velocity_max_limit[ring_northeast]
n0
C255	# outlet_velocity_max_limit[ring_southeast]
n0
C256	# outlet_velocity_max_limit[coast_line]
n0
C257	# outlet_velocity_max_limit[city_line]
n0
C258	# outlet_velocity_max_limit[village_line]
n0
C259	# outlet_velocity_max_limit[hill_line]
n0
C260	# outlet_velocity_max_limit[ascent]
n0
C261	# outlet_velocity_max_limit[descent]
n0
O0 0	# minimize objective_value
n0
x288	# start values
0 114.111
1 114.111
2 114.111
3 64.64
4 38.307
5 49.471
6 53.86
7 28.528
8 28.528
9 21.944
10 4.389
11 83.389
12 83.389
13 83.389
14 83.389
15 114.111
16 114.111
17 83.389
18 116.725514192412
19 117.664621542644
20 39.5631165778714
21 14.2748406037495
22 23.4673863260818
23 27.6976659527561
24 8.1280728462306
25 5.07043126896168
26 0.226450769476458
27 64.3447464202467
28 64.3447464202467
29 64.3447464202467
30 56.4765957446808
31 60
32 60
33 60
34 60
35 60
36 60
37 36.5022831050228
38 36
39 60
40 60
41 60
42 52.8
43 37
44 36
45 73.6106
46 60
47 60
48 60
49 60
50 60
51 60
52 60
53 60
54 36
55 60
56 60
57 60
58 60
59 60
60 60
61 60
62 60
63 113.065307326962
64 112.086960288812
65 112.086960288812
66 112.086960288812
67 112.086960288812
68 112.086960288812
69 112.086960288812
70 112.086960288812
71 119.180877151319
72 119.347136942681
73 112.086960288812
74 112.086960288812
75 112.086960288812
76 112.086960275434
77 112.086960288812
78 112.086960288812
79 112.086960288812
80 112.086960288812
81 112.086960288812
82 60
83 60.0000000489328
84 60
85 2.13172585425276
86 0
87 0
88 6.85
89 0.23
90 0.824100179453083
91 0.88
92 0
93 0
94 114.118298900171
95 112.086960288812
96 112.086960288812
97 112.086960288812
98 112.086960288812
99 112.086960288812
100 112.086960288812
101 119.347136942681
102 119.347136942681
103 112.086960288812
104 112.086960288812
105 112.086960288812
106 112.086960288812
107 112.086960288812
108 112.086960288812
109 112.086960288812
110 112.086960288812
111 112.086960288812
112 112.086960288812
113 119.01673250166
114 119.347136942681
115 112.086960288812
116 112.086960288812
117 112.086960288812
118 114.111111111111
119 28.5277777777778
120 -24.1388888888889
121 -8.77777777777778
122 -21.9444444444444
123 -4.38888888888889
124 -83.3888888888889
125 0
126 0
127 0
128 0
129 0
130 0
131 0
132 0
133 0
134 0
135 0
136 0
137 0
138 0
139 0
140 0
141 0
142 0
143 0
144 38.307
145 24.139
146 8.778
147 26.333
148 83.389
149 26.333
150 26.333
151 83.389
152 60
153 60
154 60
155 36
156 0.851028177759096
157 0.843664284122954
158 0.843664284122954
159 0.843664284122954
160 0.843664284122954
161 0.843664284122954
162 0.843664284122954
163 0.843664284122954
164 0.897059293462253
165 0.898310709750969
166 0.843664284122954
167 0.843664284122954
168 0.843664284122954
169 0.843664284022259
170 0.843664284122954
171 0.843664284122954
172 0.843664284122954
173 0.843664284122954
174 0.843664284122954
175 0
176 0
177 0
178 0
179 0
180 0
181 0
182 0
183 0
184 0
185 0
186 7.92641517569118
187 4.2184959205732
188 2.80637237130075
189 0.780753292994072
190 1.53746670014994
191 2.26694453003687
192 1.87069165042129
193 8.06931216897773
194 2.12310613599511
195 1.0696636461659
196 0.561621962395028
197 0
198 3.39727359609818
199 0
200 0.399999975425352
201 0
202 0
203 0
204 0
205 0.3
206 0.3
207 0.3
208 0.4
209 0
210 0
211 0
212 0.0492729083457426
213 13.947547001152
214 0.0656972111276568
215 0
216 0
217 0
218 0
219 0
220 0
221 0
222 0
223 0
224 0
225 1.55780325525395
226 0
227 36.3568611009839
228 0
229 7.72523370007245
230 0
231 0
232 0
233 0.742196744746048
234 0
235 0
236 0
237 0
238 0.0891360412637008
239 0.019100580270793
240 0.858953911310166
241 0.843664284122954
242 0.843664284122954
243 0.843664284122954
244 0.843664284122954
245 0.843664284122954
246 0.843664284122954
247 0.898310709750969
248 0.898310709750969
249 0.843664284122954
250 0.843664284122954
251 0.843664284122954
252 2.46631689503739
253 2.13172585425276
254 1.20755018551146
255 0.715619197963918
256 0.9241756687413
257 1.00616728019257
258 0.532936133853203
259 0.727487103630609
260 0.145504051122619
261 1.55780325525395
262 1.55780325525395
263 1.55780325525395
264 0.843664284122954
265 0.843664284122954
266 0.843664284122954
267 0.843664284122954
268 0.843664284122954
269 0.843664284122954
270 0.843664284122954
271 0.895823797575931
272 0.898310709750969
273 0.843664284122954
274 0.843664284122954
275 0.843664284122954
276 2.13172585425276
277 2.13172585425276
278 1.20755018551146
279 0.715619197963918
280 0.9241756687413
281 1.00616728019257
282 0.532936133853203
283 0.705865723788222
284 0.145504051122619
285 1.55780325525395
286 1.55780325525395
287 1.55780325525395
r	# right sides: 1 at most, 2 at least, 4 equal to
4 0	# def_friction[north_line]
4 0	# def_friction[trunk_line]
4 0	# def_friction[ring_northwest]
4 0	# def_friction[ring_southwest]
4 0	# def_friction[ring_northeast]
4 0	# def_friction[ring_southeast]
4 0	# def_friction[coast_line]
4 0	# def_friction[city_line]
4 0	# def_friction[village_line]
4 0	# def_friction[hill_line]
4 0	# def_friction[ascent]
4 0	# def_friction[descent]
4 0	# def_p_mean[north_line]
4 0	# def_p_mean[trunk_line]
4 0	# def_p_mean[ring_northwest]
4 0	# def_p_mean[ring_southwest]
4 0	# def_p_mean[ring_northeast]
4 0	# def_p_mean[ring_southeast]
4 0	# def_p_mean[coast_line]
4 0	# def_p_mean[city_line]
4 0	# def_p_mean[village_line]
4 0	# def_p_mean[hill_line]
4 0	# def_p_mean[ascent]
4 0	# def_p_mean[descent]
4 1	# def_z_pipe[north_line]
4 1	# def_z_pipe[trunk_line]
4 1	# def_z_pipe[ring_northwest]
4 1	# def_z_pipe[ring_southwest]
4 1	# def_z_pipe[ring_northeast]
4 1	# def_z_pipe[ring_southeast]
4 1	# def_z_pipe[coast_line]
4 1	# def_z_pipe[city_line]
4 1	# def_z_pipe[village_line]
4 1	# def_z_pipe[hill_line]
4 1	# def_z_pipe[ascent]
4 1	# def_z_pipe[descent]
4 1	# def_z_near_u[ascent]
4 1	# def_z_near_v[ascent]
4 0	# sloped_pipe_loss[north_line]
4 0	# sloped_pipe_loss[trunk_line]
4 0	# sloped_pipe_loss[ring_northwest]
4 0	# sloped_pipe_loss[ring_southwest]
4 0	# sloped_pipe_loss[ring_northeast]
4 0	# sloped_pipe_loss[ring_southeast]
4 0	# sloped_pipe_loss[coast_line]
4 0	# sloped_pipe_loss[city_line]
4 0	# sloped_pipe_loss[village_line]
4 0	# sloped_pipe_loss[hill_line]
4 0	# sloped_pipe_loss[descent]
4 0	# steep_pipe_loss[ascent]
4 0	# resistor_loss[filter]
4 0	# def_p_upstream[moor_station]
4 0	# def_p_upstream[meter]
4 0	# def_p_upstream[moor_station.outlet]
4 1	# def_z_drag_resistor[moor_station]
4 1	# def_z_drag_resistor[meter]
4 1	# def_z_drag_resistor[moor_station.outlet]
4 0	# drag_loss[moor_station]
4 0	# drag_loss[meter]
4 0	# drag_loss[moor_station.outlet]
4 1	# def_z_machine[moor_station.turbo_1]
4 1	# def_z_machine[hill_station.piston]
4 0	# def_volume[moor_station.turbo_1]
4 0	# def_volume[hill_station.piston]
4 0	# def_head[moor_station.turbo_1]
4 0	# def_head[hill_station.piston]
4 0	# speed_isoline[moor_station.turbo_1]
1 0	# surge_line[moor_station.turbo_1]
2 0	# choke_line[moor_station.turbo_1]
4 85	# efficiency_map[moor_station.turbo_1]
1 260	# torque_max_limit[hill_station.piston]
4 0	# def_shaft_power[moor_station.turbo_1]
4 0	# def_shaft_power[hill_station.piston]
1 1.52	# drive_power[moor_station.turbo_1]
1 0	# drive_power[hill_station.piston]
4 0.0891360412637008	# def_fuel[moor_station.turbo_1]
4 0.019100580270793	# def_fuel[hill_station.piston]
4 1	# def_z_u[north_line]
4 1	# def_z_u[trunk_line]
4 1	# def_z_u[ring_northwest]
4 1	# def_z_u[ring_southwest]
4 1	# def_z_u[ring_northeast]
4 1	# def_z_u[ring_southeast]
4 1	# def_z_u[coast_line]
4 1	# def_z_u[city_line]
4 1	# def_z_u[village_line]
4 1	# def_z_u[hill_line]
4 1	# def_z_u[ascent]
4 1	# def_z_u[descent]
4 0	# def_volume_u[north_line]
4 0	# def_volume_u[trunk_line]
4 0	# def_volume_u[ring_northwest]
4 0	# def_volume_u[ring_southwest]
4 0	# def_volume_u[ring_northeast]
4 0	# def_volume_u[ring_southeast]
4 0	# def_volume_u[coast_line]
4 0	# def_volume_u[city_line]
4 0	# def_volume_u[village_line]
4 0	# def_volume_u[hill_line]
4 0	# def_volume_u[ascent]
4 0	# def_volume_u[descent]
4 1	# def_z_v[north_line]
4 1	# def_z_v[trunk_line]
4 1	# def_z_v[ring_northwest]
4 1	# def_z_v[ring_southwest]
4 1	# def_z_v[ring_northeast]
4 1	# def_z_v[ring_southeast]
4 1	# def_z_v[coast_line]
4 1	# def_z_v[city_line]
4 1	# def_z_v[village_line]
4 1	# def_z_v[hill_line]
4 1	# def_z_v[ascent]
4 1	# def_z_v[descent]
4 0	# def_volume_v[north_line]
4 0	# def_volume_v[trunk_line]
4 0	# def_volume_v[ring_northwest]
4 0	# def_volume_v[ring_southwest]
4 0	# def_volume_v[ring_northeast]
4 0	# def_volume_v[ring_southeast]
4 0	# def_volume_v[coast_line]
4 0	# def_volume_v[city_line]
4 0	# def_volume_v[village_line]
4 0	# def_volume_v[hill_line]
4 0	# def_volume_v[ascent]
4 0	# def_volume_v[descent]
4 0	# mass_balance[north]
4 0	# mass_balance[coast]
4 0	# mass_balance[power_plant]
4 0	# mass_balance[storage]
4 0	# mass_balance[city]
4 0	# mass_balance[village]
4 0	# mass_balance[export]
4 0	# mass_balance[moor_in]
4 0	# mass_balance[moor_out]
4 0	# mass_balance[junction]
4 0	# mass_balance[west]
4 0	# mass_balance[west_gate]
4 0	# mass_balance[east]
4 0	# mass_balance[coast_filter]
4 0	# mass_balance[hub]
4 0	# mass_balance[city_gate]
4 0	# mass_balance[hill_in]
4 0	# mass_balance[hill_out]
4 0	# mass_balance[summit]
4 0	# mass_balance[border]
4 0	# mass_balance[moor_station.in]
4 0	# mass_balance[moor_station.out]
4 0	# mass_balance[city_regulator.in]
4 0	# mass_balance[city_regulator.out]
4 0	# mass_balance[hill_station.in]
4 0	# mass_balance[hill_station.out]
4 0	# def_p_over_rho_pipe[north_line]
4 0	# def_p_over_rho_pipe[trunk_line]
4 0	# def_p_over_rho_pipe[ring_northwest]
4 0	# def_p_over_rho_pipe[ring_southwest]
4 0	# def_p_over_rho_pipe[ring_northeast]
4 0	# def_p_over_rho_pipe[ring_southeast]
4 0	# def_p_over_rho_pipe[coast_line]
4 0	# def_p_over_rho_pipe[city_line]
4 0	# def_p_over_rho_pipe[village_line]
4 0	# def_p_over_rho_pipe[hill_line]
4 0	# def_p_over_rho_pipe[ascent]
4 0	# def_p_over_rho_pipe[descent]
4 0	# def_p_over_rho_near_u[ascent]
4 0	# def_p_over_rho_near_v[ascent]
4 0	# equal_pressure[ring_valve]
4 0	# equal_pressure[plant_link]
2 -40	# valve_difference_min_limit[moor_bypass]
1 40	# valve_difference_max_limit[moor_bypass]
4 0.3	# piping_loss[city_regulator]
4 0.3	# piping_loss[hill_station]
4 0.3	# piping_loss[city_regulator.outlet]
4 0.4	# piping_loss[hill_station.outlet]
4 0	# def_p_over_rho_drag_resistor[moor_station]
4 0	# def_p_over_rho_drag_resistor[meter]
4 0	# def_p_over_rho_drag_resistor[moor_station.outlet]
2 2	# reduction_min_limit[city_regulator.regulator]
1 50	# reduction_max_limit[city_regulator.regulator]
2 35	# control_valve_inlet_min_limit[city_regulator]
1 40	# control_valve_outlet_max_limit[city_regulator]
2 42	# station_inlet_min_limit[moor_station]
2 42	# station_inlet_min_limit[hill_station]
1 72	# station_outlet_max_limit[moor_station]
1 84	# station_outlet_max_limit[hill_station]
2 0	# pressure_rise[moor_station.turbo_1]
2 0	# pressure_rise[hill_station.piston]
4 0	# def_p_over_rho_machine[moor_station.turbo_1]
4 0	# def_p_over_rho_machine[hill_station.piston]
4 0	# displacement[hill_station.piston]
1 0	# compression_ratio[hill_station.piston]
4 0	# def_p_over_rho_u[north_line]
4 0	# def_p_over_rho_u[trunk_line]
4 0	# def_p_over_rho_u[ring_northwest]
4 0	# def_p_over_rho_u[ring_southwest]
4 0	# def_p_over_rho_u[ring_northeast]
4 0	# def_p_over_rho_u[ring_southeast]
4 0	# def_p_over_rho_u[coast_line]
4 0	# def_p_over_rho_u[city_line]
4 0	# def_p_over_rho_u[village_line]
4 0	# def_p_over_rho_u[hill_line]
4 0	# def_p_over_rho_u[ascent]
4 0	# def_p_over_rho_u[descent]
4 0	# def_p_over_rho_v[north_line]
4 0	# def_p_over_rho_v[trunk_line]
4 0	# def_p_over_rho_v[ring_northwest]
4 0	# def_p_over_rho_v[ring_southwest]
4 0	# def_p_over_rho_v[ring_northeast]
4 0	# def_p_over_rho_v[ring_southeast]
4 0	# def_p_over_rho_v[coast_line]
4 0	# def_p_over_rho_v[city_line]
4 0	# def_p_over_rho_v[village_line]
4 0	# def_p_over_rho_v[hill_line]
4 0	# def_p_over_rho_v[ascent]
4 0	# def_p_over_rho_v[descent]
2 -25	# inlet_velocity_min_limit[north_line]
2 -12	# inlet_velocity_min_limit[trunk_line]
2 -25	# inlet_velocity_min_limit[ring_northwest]
2 -25	# inlet_velocity_min_limit[ring_southwest]
2 -25	# inlet_velocity_min_limit[ring_northeast]
2 -25	# inlet_velocity_min_limit[ring_southeast]
2 -25	# inlet_velocity_min_limit[coast_line]
2 -25	# inlet_velocity_min_limit[city_line]
2 -25	# inlet_velocity_min_limit[village_line]
2 -25	# inlet_velocity_min_limit[hill_line]
2 -25	# inlet_velocity_min_limit[ascent]
2 -25	# inlet_velocity_min_limit[descent]
1 25	# inlet_velocity_max_limit[north_line]
1 12	# inlet_velocity_max_limit[trunk_line]
1 25	# inlet_velocity_max_limit[ring_northwest]
1 25	# inlet_velocity_max_limit[ring_southwest]
1 25	# inlet_velocity_max_limit[ring_northeast]
1 25	# inlet_velocity_max_limit[ring_southeast]
1 25	# inlet_velocity_max_limit[coast_line]
1 25	# inlet_velocity_max_limit[city_line]
1 25	# inlet_velocity_max_limit[village_line]
1 25	# inlet_velocity_max_limit[hill_line]
1 25	# inlet_velocity_max_limit[ascent]
1 25	# inlet_velocity_max_limit[descent]
2 -25	# outlet_velocity_min_limit[north_line]
2 -12	# outlet_velocity_min_limit[trunk_line]
2 -25	# outlet_velocity_min_limit[ring_northwest]
2 -25	# outlet_velocity_min_limit[ring_southwest]
2 -25	# outlet_velocity_min_limit[ring_northeast]
2 -25	# outlet_velocity_min_limit[ring_southeast]
2 -25	# outlet_velocity_min_limit[coast_line]
2 -25	# outlet_velocity_min_limit[city_line]
2 -25	# outlet_velocity_min_limit[village_line]
2 -25	# outlet_velocity_min_limit[hill_line]
2 -25	# outlet_velocity_min_limit[ascent]
2 -25	# outlet_velocity_min_limit[descent]
1 25	# outlet_velocity_max_limit[north_line]
1 12	# outlet_velocity_max_limit[trunk_line]
1 25	# outlet_velocity_max_limit[ring_northwest]
1 25	# outlet_velocity_max_limit[ring_southwest]
1 25	# outlet_velocity_max_limit[ring_northeast]
1 25	# outlet_velocity_max_limit[ring_southeast]
1 25	# outlet_velocity_max_limit[coast_line]
1 25	# outlet_velocity_max_limit[city_line]
1 25	# outlet_velocity_max_limit[village_line]
1 25	# outlet_velocity_max_limit[hill_line]
1 25	# outlet_velocity_max_limit[ascent]
1 25	# outlet_velocity_max_limit[descent]
b	# bounds: 0 between, 1 at most, 2 at least, 3 free, 4 fixed at
0 -219.444444444444 219.444444444444	# q[north_line]
0 0 219.444444444444	# q[moor_station]
0 -219.444444444444 219.444444444444	# q[trunk_line]
0 -219.444444444444 219.444444444444	# q[ring_northwest]
0 -219.444444444444 219.444444444444	# q[ring_southwest]
0 -219.444444444444 219.444444444444	# q[ring_northeast]
0 -219.444444444444 219.444444444444	# q[ring_southeast]
0 -219.444444444444 219.444444444444	# q[filter]
0 -219.444444444444 219.444444444444	# q[coast_line]
0 -219.444444444444 219.444444444444	# q[city_line]
0 -219.444444444444 219.444444444444	# q[village_line]
0 -219.444444444444 219.444444444444	# q[hill_line]
0 -219.444444444444 219.444444444444	# q[ascent]
0 -219.444444444444 219.444444444444	# q[descent]
0 -219.444444444444 219.444444444444	# q[meter]
2 0	# q[moor_station.turbo_1]
2 0	# q[moor_station.outlet]
2 0	# q[hill_station.piston]
3	# friction[north_line]
3	# friction[trunk_line]
3	# friction[ring_northwest]
3	# friction[ring_southwest]
3	# friction[ring_northeast]
3	# friction[ring_southeast]
3	# friction[coast_line]
3	# friction[city_line]
3	# friction[village_line]
3	# friction[hill_line]
3	# friction[ascent]
3	# friction[descent]
2 0.01	# p_mean[north_line]
2 0.01	# p_mean[trunk_line]
2 0.01	# p_mean[ring_northwest]
2 0.01	# p_mean[ring_southwest]
2 0.01	# p_mean[ring_northeast]
2 0.01	# p_mean[ring_southeast]
2 0.01	# p_mean[coast_line]
2 0.01	# p_mean[city_line]
2 0.01	# p_mean[village_line]
2 0.01	# p_mean[hill_line]
2 0.01	# p_mean[ascent]
2 0.01	# p_mean[descent]
0 48 54	# p[north]
0 25 40	# p[city]
0 20 40	# p[village]
0 71.01325 84	# p[export]
0 40 72	# p[moor_in]
0 40 72	# p[moor_out]
0 40 70	# p[junction]
0 40 70	# p[west]
0 40 70	# p[west_gate]
0 40 70	# p[east]
0 40 75	# p[coast_filter]
0 40 70	# p[hub]
0 20 40	# p[city_gate]
0 40 84	# p[hill_in]
0 40 84	# p[hill_out]
0 40 84	# p[summit]
0 40 84	# p[border]
2 0.01	# p[moor_station.in]
2 0.01	# p[moor_station.out]
2 0.01	# p[hill_station.in]
2 0.01	# p[hill_station.out]
2 1	# p_over_rho[north_line]
2 1	# p_over_rho[moor_station]
2 1	# p_over_rho[trunk_line]
2 1	# p_over_rho[ring_northwest]
2 1	# p_over_rho[ring_southwest]
2 1	# p_over_rho[ring_northeast]
2 1	# p_over_rho[ring_southeast]
2 1	# p_over_rho[coast_line]
2 1	# p_over_rho[city_line]
2 1	# p_over_rho[village_line]
2 1	# p_over_rho[hill_line]
2 1	# p_over_rho[ascent]
2 1	# p_over_rho[descent]
2 1	# p_over_rho[meter]
2 1	# p_over_rho[moor_station.turbo_1]
2 1	# p_over_rho[moor_station.outlet]
2 1	# p_over_rho[hill_station.piston]
2 1	# p_over_rho_near_u[ascent]
2 1	# p_over_rho_near_v[ascent]
2 0.01	# p_upstream[moor_station]
2 0.01	# p_upstream[meter]
2 0.01	# p_upstream[moor_station.outlet]
3	# volume[moor_station.turbo_1]
3	# head[moor_station.turbo_1]
3	# head[hill_station.piston]
0 4.2 9.5	# shaft_speed[moor_station.turbo_1]
0 0.1 0.36	# shaft_speed[hill_station.piston]
2 0.1	# efficiency[moor_station.turbo_1]
4 0.88	# efficiency[hill_station.piston]
3	# shaft_power[moor_station.turbo_1]
3	# shaft_power[hill_station.piston]
2 1	# p_over_rho_u[north_line]
2 1	# p_over_rho_u[trunk_line]
2 1	# p_over_rho_u[ring_northwest]
2 1	# p_over_rho_u[ring_southwest]
2 1	# p_over_rho_u[ring_northeast]
2 1	# p_over_rho_u[ring_southeast]
2 1	# p_over_rho_u[coast_line]
2 1	# p_over_rho_u[city_line]
2 1	# p_over_rho_u[village_line]
2 1	# p_over_rho_u[hill_line]
2 1	# p_over_rho_u[ascent]
2 1	# p_over_rho_u[descent]
2 1	# p_over_rho_v[north_line]
2 1	# p_over_rho_v[trunk_line]
2 1	# p_over_rho_v[ring_northwest]
2 1	# p_over_rho_v[ring_southwest]
2 1	# p_over_rho_v[ring_northeast]
2 1	# p_over_rho_v[ring_southeast]
2 1	# p_over_rho_v[coast_line]
2 1	# p_over_rho_v[city_line]
2 1	# p_over_rho_v[village_line]
2 1	# p_over_rho_v[hill_line]
2 1	# p_over_rho_v[ascent]
2 1	# p_over_rho_v[descent]
0 114.111061111111 114.111161111111	# supply[north]
4 28.5277777777778	# supply[coast]
4 -24.1388888888889	# supply[power_plant]
4 -8.77777777777778	# supply[storage]
4 -21.9444444444444	# supply[city]
4 -4.38888888888889	# supply[village]
4 -83.3888888888889	# supply[export]
4 0	# supply[moor_in]
4 0	# supply[moor_out]
4 0	# supply[junction]
4 0	# supply[west]
4 0	# supply[west_gate]
4 0	# supply[east]
4 0	# supply[coast_filter]
4 0	# supply[hub]
4 0	# supply[city_gate]
4 0	# supply[hill_in]
4 0	# supply[hill_out]
4 0	# supply[summit]
4 0	# supply[border]
4 0	# supply[moor_station.in]
4 0	# supply[moor_station.out]
4 0	# supply[city_regulator.in]
4 0	# supply[city_regulator.out]
4 0	# supply[hill_station.in]
4 0	# supply[hill_station.out]
0 -219.444444444444 219.444444444444	# q[ring_valve]
0 -219.444444444444 219.444444444444	# q[plant_link]
0 0 219.444444444444	# q[storage_link]
0 0 219.444444444444	# q[city_regulator]
0 0 219.444444444444	# q[hill_station]
2 0	# q[city_regulator.regulator]
2 0	# q[city_regulator.outlet]
2 0	# q[hill_station.outlet]
0 50 75	# p[coast]
0 56 70	# p[power_plant]
2 0.01	# p[city_regulator.in]
2 0.01	# p[city_regulator.out]
2 0.05	# z[north_line]
2 0.05	# z[moor_station]
2 0.05	# z[trunk_line]
2 0.05	# z[ring_northwest]
2 0.05	# z[ring_southwest]
2 0.05	# z[ring_northeast]
2 0.05	# z[ring_southeast]
2 0.05	# z[coast_line]
2 0.05	# z[city_line]
2 0.05	# z[village_line]
2 0.05	# z[hill_line]
2 0.05	# z[ascent]
2 0.05	# z[descent]
2 0.05	# z[meter]
2 0.05	# z[moor_station.turbo_1]
2 0.05	# z[moor_station.outlet]
2 0.05	# z[hill_station.piston]
2 0.05	# z_near_u[ascent]
2 0.05	# z_near_v[ascent]
2 0	# sloped_pipe_loss_over[north_line]
2 0	# sloped_pipe_loss_over[trunk_line]
2 0	# sloped_pipe_loss_over[ring_northwest]
2 0	# sloped_pipe_loss_over[ring_southwest]
2 0	# sloped_pipe_loss_over[ring_northeast]
2 0	# sloped_pipe_loss_over[ring_southeast]
2 0	# sloped_pipe_loss_over[coast_line]
2 0	# sloped_pipe_loss_over[city_line]
2 0	# sloped_pipe_loss_over[village_line]
2 0	# sloped_pipe_loss_over[hill_line]
2 0	# sloped_pipe_loss_over[descent]
2 0	# sloped_pipe_loss_under[north_line]
2 0	# sloped_pipe_loss_under[trunk_line]
2 0	# sloped_pipe_loss_under[ring_northwest]
2 0	# sloped_pipe_loss_under[ring_southwest]
2 0	# sloped_pipe_loss_under[ring_northeast]
2 0	# sloped_pipe_loss_under[ring_southeast]
2 0	# sloped_pipe_loss_under[coast_line]
2 0	# sloped_pipe_loss_under[city_line]
2 0	# sloped_pipe_loss_under[village_line]
2 0	# sloped_pipe_loss_under[hill_line]
2 0	# sloped_pipe_loss_under[descent]
2 0	# steep_pipe_loss_over[ascent]
2 0	# steep_pipe_loss_under[ascent]
2 0	# resistor_loss_over[filter]
2 0	# resistor_loss_under[filter]
2 0	# piping_loss_over[city_regulator]
2 0	# piping_loss_over[hill_station]
2 0	# piping_loss_over[city_regulator.outlet]
2 0	# piping_loss_over[hill_station.outlet]
2 0	# piping_loss_under[city_regulator]
2 0	# piping_loss_under[hill_station]
2 0	# piping_loss_under[city_regulator.outlet]
2 0	# piping_loss_under[hill_station.outlet]
2 0	# drag_loss_over[moor_station]
2 0	# drag_loss_over[meter]
2 0	# drag_loss_over[moor_station.outlet]
2 0	# drag_loss_under[moor_station]
2 0	# drag_loss_under[meter]
2 0	# drag_loss_under[moor_station.outlet]
2 0	# reduction_min_limit_under[city_regulator.regulator]
2 0	# reduction_max_limit_over[city_regulator.regulator]
2 0	# control_valve_inlet_min_limit_under[city_regulator]
2 0	# control_valve_outlet_max_limit_over[city_regulator]
2 0	# station_inlet_min_limit_under[moor_station]
2 0	# station_inlet_min_limit_under[hill_station]
2 0	# station_outlet_max_limit_over[moor_station]
2 0	# station_outlet_max_limit_over[hill_station]
2 0	# pressure_rise_under[moor_station.turbo_1]
2 0	# pressure_rise_under[hill_station.piston]
3	# volume[hill_station.piston]
2 0	# speed_isoline_over[moor_station.turbo_1]
2 0	# speed_isoline_under[moor_station.turbo_1]
2 0	# surge_line_over[moor_station.turbo_1]
2 0	# choke_line_under[moor_station.turbo_1]
2 0	# efficiency_map_over[moor_station.turbo_1]
2 0	# efficiency_map_under[moor_station.turbo_1]
2 0	# displacement_over[hill_station.piston]
2 0	# displacement_under[hill_station.piston]
2 0	# compression_ratio_over[hill_station.piston]
2 0	# torque_max_limit_over[hill_station.piston]
2 0	# drive_power_over[moor_station.turbo_1]
2 0	# drive_power_over[hill_station.piston]
3	# fuel[moor_station.turbo_1]
3	# fuel[hill_station.piston]
2 0.05	# z_u[north_line]
2 0.05	# z_u[trunk_line]
2 0.05	# z_u[ring_northwest]
2 0.05	# z_u[ring_southwest]
2 0.05	# z_u[ring_northeast]
2 0.05	# z_u[ring_southeast]
2 0.05	# z_u[coast_line]
2 0.05	# z_u[city_line]
2 0.05	# z_u[village_line]
2 0.05	# z_u[hill_line]
2 0.05	# z_u[ascent]
2 0.05	# z_u[descent]
3	# volume_u[north_line]
3	# volume_u[trunk_line]
3	# volume_u[ring_northwest]
3	# volume_u[ring_southwest]
3	# volume_u[ring_northeast]
3	# volume_u[ring_southeast]
3	# volume_u[coast_line]
3	# volume_u[city_line]
3	# volume_u[village_line]
3	# volume_u[hill_line]
3	# volume_u[ascent]
3	# volume_u[descent]
2 0.05	# z_v[north_line]
2 0.05	# z_v[trunk_line]
2 0.05	# z_v[ring_northwest]
2 0.05	# z_v[ring_southwest]
2 0.05	# z_v[ring_northeast]
2 0.05	# z_v[ring_southeast]
2 0.05	# z_v[coast_line]
2 0.05	# z_v[city_line]
2 0.05	# z_v[village_line]
2 0.05	# z_v[hill_line]
2 0.05	# z_v[ascent]
2 0.05	# z_v[descent]
3	# volume_v[north_line]
3	# volume_v[trunk_line]
3	# volume_v[ring_northwest]
3	# volume_v[ring_southwest]
3	# volume_v[ring_northeast]
3	# volume_v[ring_southeast]
3	# volume_v[coast_line]
3	# volume_v[city_line]
3	# volume_v[village_line]
3	# volume_v[hill_line]
3	# volume_v[ascent]
3	# volume_v[descent]
k287	# entries of the Jacobian up to each column
5
9
14
19
24
29
34
37
42
47
52
57
62
67
71
75
79
83
85
87
89
91
93
95
97
99
101
103
105
107
109
111
113
115
117
119
121
123
125
127
129
131
135
139
143
145
154
163
175
182
187
200
205
217
227
233
241
251
257
263
267
274
278
280
282
284
286
288
290
292
294
296
298
300
302
304
306
309
311
315
317
319
322
325
328
333
338
341
344
346
348
350
353
356
358
360
362
364
366
368
370
372
374
376
378
380
382
384
386
388
390
392
394
396
398
400
402
404
405
406
407
408
409
410
411
412
413
414
415
416
417
418
419
420
421
422
423
424
425
426
427
428
429
430
432
434
436
438
440
442
444
446
447
448
451
454
456
458
460
462
464
466
468
470
472
474
476
478
480
482
484
486
488
490
492
493
494
495
496
497
498
499
500
501
502
503
504
505
506
507
508
509
510
511
512
513
514
515
516
517
518
519
520
521
522
523
524
525
526
527
528
529
530
531
532
533
534
535
536
537
538
539
540
541
542
544
545
546
547
548
549
550
551
552
553
554
555
556
557
558
560
562
564
566
568
570
572
574
576
578
580
582
585
588
591
594
597
600
603
606
609
612
615
618
620
622
624
626
628
630
632
634
636
638
640
642
645
648
651
654
657
660
663
666
669
672
675
J0 2
0 0
18 1
J1 2
2 0
19 1
J2 2
3 0
20 1
J3 2
4 0
21 1
J4 2
5 0
22 1
J5 2
6 0
23 1
J6 2
8 0
24 1
J7 2
9 0
25 1
J8 2
10 0
26 1
J9 2
11 0
27 1
J10 2
12 0
28 1
J11 2
13 0
29 1
J12 3
30 1
42 -0.666666666666667
46 -0.666666666666667
J13 3
31 1
47 -0.666666666666667
48 -0.666666666666667
J14 3
32 1
48 -0.666666666666667
49 -0.666666666666667
J15 3
33 1
50 -0.666666666666667
53 -0.666666666666667
J16 3
34 1
48 -0.666666666666667
51 -0.666666666666667
J17 3
35 1
51 -0.666666666666667
53 -0.666666666666667
J18 3
36 1
51 -0.666666666666667
52 -0.666666666666667
J19 3
37 1
43 -0.666666666666667
54 -0.666666666666667
J20 3
38 1
44 -0.666666666666667
54 -0.666666666666667
J21 3
39 1
53 -0.666666666666667
55 -0.666666666666667
J22 3
40 1
56 -0.666666666666667
57 -0.666666666666667
J23 3
41 1
57 -0.666666666666667
58 -0.666666666666667
J24 2
30 0.00315336337036763
156 1
J25 2
31 0.00315336337036763
158 1
J26 2
32 0.00315336337036763
159 1
J27 2
33 0.00315336337036763
160 1
J28 2
34 0.00315336337036763
161 1
J29 2
35 0.00315336337036763
162 1
J30 2
36 0.00315336337036763
163 1
J31 2
37 0.00315336337036763
164 1
J32 2
38 0.00315336337036763
165 1
J33 2
39 0.00315336337036763
166 1
J34 2
40 0.00315336337036763
167 1
J35 2
41 0.00315336337036763
168 1
J36 3
56 0
57 0
173 1
J37 3
56 0
57 0
174 1
J38 6
18 0
42 0
46 0
63 0
175 -1
186 1
J39 6
19 0
47 0
48 0
65 0
176 -1
187 1
J40 6
20 0
48 0
49 0
66 0
177 -1
188 1
J41 6
21 0
50 0
53 0
67 0
178 -1
189 1
J42 6
22 0
48 0
51 0
68 0
179 -1
190 1
J43 6
23 0
51 0
53 0
69 0
180 -1
191 1
J44 6
24 0
51 0
52 0
70 0
181 -1
192 1
J45 6
25 0
43 0
54 0
71 0
182 -1
193 1
J46 6
26 0
44 0
54 0
72 0
183 -1
194 1
J47 6
27 0
53 0
55 0
73 0
184 -1
195 1
J48 6
29 0
57 0
58 0
75 0
185 -1
196 1
J49 8
28 0
56 0
57 0
74 0
80 0
81 0
197 -1
198 1
J50 5
7 0
52 -1
152 1
199 -1
200 1
J51 4
1 0
46 0
59 0
82 1
J52 4
14 0
45 0
58 0
83 1
J53 4
16 0
47 0
60 0
84 1
J54 2
82 0.00315336337036763
157 1
J55 2
83 0.00315336337036763
169 1
J56 2
84 0.00315336337036763
171 1
J57 7
1 0
46 1
59 -1
64 0
82 0
209 -1
212 1
J58 7
14 0
45 -1
58 1
76 0
83 0
210 -1
213 1
J59 7
16 0
47 -1
60 1
78 0
84 0
211 -1
214 1
J60 2
59 0.00315336337036763
170 1
J61 2
61 0.00315336337036763
172 1
J62 4
15 0
59 0
77 0
85 1
J63 4
17 0
61 0
79 0
225 1
J64 4
59 0
60 0
77 0
86 1
J65 4
61 0
62 0
79 0
87 1
J66 5
85 0
86 1
88 0
226 -1
227 1
J67 3
85 0
86 1
228 -1
J68 3
85 0
86 1
229 1
J69 5
85 0
88 0
90 100
230 -1
231 1
J70 5
61 0
79 0
87 0
91 0
235 -1
J71 4
15 0
86 0
90 0
92 1
J72 4
17 0
87 0
91 0
93 1
J73 3
88 -2.224
92 1
236 -1
J74 3
89 -28
93 1
237 -1
J75 2
92 -0.04881259402536
238 1
J76 2
93 -0.0466903073286052
239 1
J77 2
42 0.00315336337036763
240 1
J78 2
47 0.00315336337036763
241 1
J79 2
48 0.00315336337036763
242 1
J80 2
50 0.00315336337036763
243 1
J81 2
48 0.00315336337036763
244 1
J82 2
51 0.00315336337036763
245 1
J83 2
52 0.00315336337036763
246 1
J84 2
54 0.00315336337036763
247 1
J85 2
54 0.00315336337036763
248 1
J86 2
53 0.00315336337036763
249 1
J87 2
56 0.00315336337036763
250 1
J88 2
57 0.00315336337036763
251 1
J89 4
0 0
42 0
94 0
252 1
J90 4
2 0
47 0
95 0
253 1
J91 4
3 0
48 0
96 0
254 1
J92 4
4 0
50 0
97 0
255 1
J93 4
5 0
48 0
98 0
256 1
J94 4
6 0
51 0
99 0
257 1
J95 4
8 0
52 0
100 0
258 1
J96 4
9 0
54 0
101 0
259 1
J97 4
10 0
54 0
102 0
260 1
J98 4
11 0
53 0
103 0
261 1
J99 4
12 0
56 0
104 0
262 1
J100 4
13 0
57 0
105 0
263 1
J101 2
46 0.00315336337036763
264 1
J102 2
48 0.00315336337036763
265 1
J103 2
49 0.00315336337036763
266 1
J104 2
53 0.00315336337036763
267 1
J105 2
51 0.00315336337036763
268 1
J106 2
53 0.00315336337036763
269 1
J107 2
51 0.00315336337036763
270 1
J108 2
43 0.00315336337036763
271 1
J109 2
44 0.00315336337036763
272 1
J110 2
55 0.00315336337036763
273 1
J111 2
57 0.00315336337036763
274 1
J112 2
58 0.00315336337036763
275 1
J113 4
0 0
46 0
106 0
276 1
J114 4
2 0
48 0
107 0
277 1
J115 4
3 0
49 0
108 0
278 1
J116 4
4 0
53 0
109 0
279 1
J117 4
5 0
51 0
110 0
280 1
J118 4
6 0
53 0
111 0
281 1
J119 4
8 0
51 0
112 0
282 1
J120 4
9 0
43 0
113 0
283 1
J121 4
10 0
44 0
114 0
284 1
J122 4
11 0
55 0
115 0
285 1
J123 4
12 0
57 0
116 0
286 1
J124 4
13 0
58 0
117 0
287 1
J125 2
0 -1
118 1
J126 2
7 -1
119 1
J127 2
120 1
145 1
J128 2
121 1
146 1
J129 2
9 1
122 1
J130 2
10 1
123 1
J131 2
14 1
124 1
J132 3
0 1
1 -1
125 1
J133 3
2 -1
16 1
126 1
J134 4
2 1
3 -1
5 -1
127 1
J135 4
3 1
128 1
144 -1
147 -1
J136 3
4 -1
129 1
144 1
J137 5
5 1
6 -1
8 1
130 1
145 -1
J138 3
7 1
8 -1
131 1
J139 5
4 1
6 1
11 -1
132 1
146 -1
J140 4
9 -1
10 -1
133 1
150 1
J141 3
11 1
134 1
148 -1
J142 3
12 -1
135 1
151 1
J143 3
12 1
13 -1
136 1
J144 3
13 1
14 -1
137 1
J145 3
1 1
15 -1
138 1
J146 3
15 1
16 -1
139 1
J147 3
140 1
147 1
149 -1
J148 3
141 1
149 1
150 -1
J149 3
17 -1
142 1
148 1
J150 3
17 1
143 1
151 -1
J151 2
63 1
156 -132.857301652083
J152 2
65 1
158 -132.857301652083
J153 2
66 1
159 -132.857301652083
J154 2
67 1
160 -132.857301652083
J155 2
68 1
161 -132.857301652083
J156 2
69 1
162 -132.857301652083
J157 2
70 1
163 -132.857301652083
J158 2
71 1
164 -132.857301652083
J159 2
72 1
165 -132.857301652083
J160 2
73 1
166 -132.857301652083
J161 2
74 1
167 -132.857301652083
J162 2
75 1
168 -132.857301652083
J163 2
80 1
173 -132.857301652083
J164 2
81 1
174 -132.857301652083
J165 2
49 1
50 -1
J166 2
51 1
153 -1
J167 2
46 1
47 -1
J168 2
46 1
47 -1
J169 4
49 1
154 -1
201 -1
205 1
J170 4
55 1
61 -1
202 -1
206 1
J171 4
54 -1
155 1
203 -1
207 1
J172 4
56 -1
62 1
204 -1
208 1
J173 2
64 1
157 -132.857301652083
J174 2
76 1
169 -132.857301652083
J175 2
78 1
171 -132.857301652083
J176 3
154 1
155 -1
215 1
J177 3
154 1
155 -1
216 -1
J178 2
49 1
217 1
J179 2
54 1
218 -1
J180 2
46 1
219 1
J181 2
55 1
220 1
J182 2
47 1
221 -1
J183 2
56 1
222 -1
J184 3
59 -1
60 1
223 1
J185 3
61 -1
62 1
224 1
J186 2
77 1
170 -132.857301652083
J187 2
79 1
172 -132.857301652083
J188 4
89 -10
225 1
232 -1
233 1
J189 3
61 -1.8
62 1
234 -1
J190 2
94 1
240 -132.857301652083
J191 2
95 1
241 -132.857301652083
J192 2
96 1
242 -132.857301652083
J193 2
97 1
243 -132.857301652083
J194 2
98 1
244 -132.857301652083
J195 2
99 1
245 -132.857301652083
J196 2
100 1
246 -132.857301652083
J197 2
101 1
247 -132.857301652083
J198 2
102 1
248 -132.857301652083
J199 2
103 1
249 -132.857301652083
J200 2
104 1
250 -132.857301652083
J201 2
105 1
251 -132.857301652083
J202 2
106 1
264 -132.857301652083
J203 2
107 1
265 -132.857301652083
J204 2
108 1
266 -132.857301652083
J205 2
109 1
267 -132.857301652083
J206 2
110 1
268 -132.857301652083
J207 2
111 1
269 -132.857301652083
J208 2
112 1
270 -132.857301652083
J209 2
113 1
271 -132.857301652083
J210 2
114 1
272 -132.857301652083
J211 2
115 1
273 -132.857301652083
J212 2
116 1
274 -132.857301652083
J213 2
117 1
275 -132.857301652083
J214 1
252 1.57190067251255
J215 1
253 1.98943678864869
J216 1
254 3.53677651315323
J217 1
255 3.53677651315323
J218 1
256 3.53677651315323
J219 1
257 3.53677651315323
J220 1
258 5.09295817894065
J221 1
259 14.1471060526129
J222 1
260 31.8309886183791
J223 1
261 2.59844805047992
J224 1
262 2.59844805047992
J225 1
263 2.59844805047992
J226 1
252 1.57190067251255
J227 1
253 1.98943678864869
J228 1
254 3.53677651315323
J229 1
255 3.53677651315323
J230 1
256 3.53677651315323
J231 1
257 3.53677651315323
J232 1
258 5.09295817894065
J233 1
259 14.1471060526129
J234 1
260 31.8309886183791
J235 1
261 2.59844805047992
J236 1
262 2.59844805047992
J237 1
263 2.59844805047992
J238 1
276 1.57190067251255
J239 1
277 1.98943678864869
J240 1
278 3.53677651315323
J241 1
279 3.53677651315323
J242 1
280 3.53677651315323
J243 1
281 3.53677651315323
J244 1
282 5.09295817894065
J245 1
283 14.1471060526129
J246 1
284 31.8309886183791
J247 1
285 2.59844805047992
J248 1
286 2.59844805047992
J249 1
287 2.59844805047992
J250 1
276 1.57190067251255
J251 1
277 1.98943678864869
J252 1
278 3.53677651315323
J253 1
279 3.53677651315323
J254 1
280 3.53677651315323
J255 1
281 3.53677651315323
J256 1
282 5.09295817894065
J257 1
283 14.1471060526129
J258 1
284 31.8309886183791
J259 1
285 2.59844805047992
J260 1
286 2.59844805047992
J261 1
287 2.59844805047992
G0 62
175 1
176 1
177 1
178 1
179 1
180 1
181 1
182 1
183 1
184 1
185 1
186 1
187 1
188 1
189 1
190 1
191 1
192 1
193 1
194 1
195 1
196 1
197 1
198 1
199 1
200 1
201 1
202 1
203 1
204 1
205 1
206 1
207 1
208 1
209 1
210 1
211 1
212 1
213 1
214 1
215 1
216 1
217 1
218 1
219 1
220 1
221 1
222 1
223 1
224 1
226 1
227 1
228 1
229 1
230 1
231 1
232 1
233 1
234 1
235 1
236 1
237 1
