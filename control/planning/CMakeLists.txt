lightpath_part(planning_common FOLDER common USES lightpath_graph lightpath_network)
lightpath_part(ilp FOLDER ilp USES lightpath_planning_common PRIVATE Glpk::Glpk)

# The planner for unprotected lightpaths on a fixed grid. Its verifier can see no solver.
lightpath_part(rwa_problem FOLDER rwa/problem USES lightpath_network)
lightpath_part(rwa_verifier FOLDER rwa/verifier USES lightpath_rwa_problem)
lightpath_part(rwa_instance FOLDER rwa/instance USES lightpath_planning_common lightpath_rwa_problem)
lightpath_part(rwa_heuristics FOLDER rwa/heuristics USES lightpath_rwa_instance)
lightpath_part(rwa_bounds FOLDER rwa/bounds USES lightpath_rwa_instance)
lightpath_part(rwa_negotiation FOLDER rwa/negotiation USES lightpath_rwa_instance absl::inlined_vector)
lightpath_part(rwa_models FOLDER rwa/models USES lightpath_ilp lightpath_rwa_negotiation)
lightpath_part(rwa FOLDER rwa/methods USES lightpath_rwa_bounds lightpath_rwa_heuristics
               lightpath_rwa_models Threads::Threads)

# The planner for protected lightpaths, flexible grids and maintenance windows. Its verifier can see
# neither a solver nor the daemon's rules.
lightpath_part(protection_verifier FOLDER protection/verifier USES lightpath_network)
lightpath_part(protection_layout FOLDER protection/layout USES lightpath_migration lightpath_routing
               lightpath_planning_common)
lightpath_part(protection_negotiation FOLDER protection/negotiation USES lightpath_protection_layout)
lightpath_part(protection FOLDER protection/reoptimiser USES lightpath_ilp
               lightpath_protection_negotiation lightpath_rwa_bounds Threads::Threads)

# At -O2, g++ 12 leaves some of the loops over lanes scalar.
set_source_files_properties(common/lanes.cc rwa/negotiation/cost_lanes.cc
                            protection/negotiation/cost_lanes.cc PROPERTIES COMPILE_OPTIONS -O3)
