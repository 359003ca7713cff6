lightpath_part(plan_common FOLDER common USES lightpath_program lightpath_protection lightpath_rwa
               lightpath_rwa_verifier lightpath_wire)
lightpath_part(plan_protect FOLDER protect USES lightpath_plan_common lightpath_protection_verifier)
lightpath_part(plan_rwa FOLDER rwa USES lightpath_plan_protect)
lightpath_part(plan_design FOLDER design USES lightpath_designer lightpath_plan_protect)
lightpath_part(plan_simulate FOLDER simulate USES lightpath_plan_common lightpath_simulation)
lightpath_part(plan_quality FOLDER quality USES lightpath_plan_common lightpath_routing
               PRIVATE nlohmann_json::nlohmann_json)
lightpath_program(lightpath-plan SOURCES main.cc
                  USES lightpath_plan_design lightpath_plan_quality lightpath_plan_rwa lightpath_plan_simulate)
