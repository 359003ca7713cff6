lightpath_part(design_problem FOLDER problem)
lightpath_part(design_verifier FOLDER verifier USES lightpath_design_problem lightpath_network)
lightpath_part(design_logical FOLDER logical USES lightpath_design_problem lightpath_ilp)
lightpath_part(designer FOLDER designer USES lightpath_design_logical lightpath_design_verifier
               lightpath_protection)
