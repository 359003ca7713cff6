lightpath_part(network FOLDER network USES lightpath_public absl::flat_hash_map absl::flat_hash_set
               fmt::fmt)
lightpath_part(routing FOLDER routing USES lightpath_network absl::btree absl::cord)
lightpath_part(migration FOLDER migration USES lightpath_routing)
lightpath_part(engine FOLDER engine USES lightpath_migration)

lightpath_part(grooming FOLDER grooming USES lightpath_routing)
lightpath_part(simulation FOLDER simulation USES lightpath_routing PRIVATE lightpath_grooming)

lightpath_part(problem FOLDER planning/problem USES lightpath_network)
lightpath_part(verifier FOLDER planning/verifier USES lightpath_problem)
lightpath_part(planning_core FOLDER planning/core USES lightpath_problem)
lightpath_part(heuristics FOLDER planning/heuristics USES lightpath_planning_core)
lightpath_part(bounds FOLDER planning/bounds USES lightpath_planning_core)
lightpath_part(search FOLDER planning/search USES lightpath_planning_core absl::inlined_vector)
lightpath_part(ilp FOLDER planning/ilp USES lightpath_planning_core PRIVATE Glpk::Glpk)
lightpath_part(models FOLDER planning/models USES lightpath_ilp lightpath_search)
lightpath_part(methods FOLDER planning/methods USES lightpath_bounds lightpath_heuristics
               lightpath_models Threads::Threads)

lightpath_part(layout FOLDER planning/layout USES lightpath_migration lightpath_planning_core)
lightpath_part(bargaining FOLDER planning/bargaining USES lightpath_layout lightpath_search)
lightpath_part(protection FOLDER planning/protection USES lightpath_bargaining lightpath_bounds
               lightpath_ilp Threads::Threads)

lightpath_part(design_problem FOLDER design/problem)
lightpath_part(design_verifier FOLDER design/verifier USES lightpath_design_problem lightpath_network)
lightpath_part(logical FOLDER design/logical USES lightpath_design_problem lightpath_ilp)
lightpath_part(designer FOLDER design/designer USES lightpath_design_verifier lightpath_logical
               lightpath_protection)

# At -O2, g++ 12 leaves some of the loops over lanes scalar.
set_source_files_properties(planning/search/lanes.cc planning/bargaining/fare_lanes.cc
                            PROPERTIES COMPILE_OPTIONS -O3)
