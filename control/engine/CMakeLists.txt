lightpath_part(engine_interface FOLDER interface USES lightpath_migration lightpath_reconciler
               lightpath_routing)
lightpath_part(engine_model FOLDER model USES lightpath_engine_interface)
lightpath_part(engine_lightpaths FOLDER lightpaths USES lightpath_engine_model)
lightpath_part(engine_maintenance FOLDER maintenance USES lightpath_engine_lightpaths)
lightpath_part(engine_restart FOLDER restart USES lightpath_engine_lightpaths)

# Callers see engine.h, dry_run.h and the interface folder, and none of the other parts.
lightpath_part(engine FOLDER . USES lightpath_engine_interface
               PRIVATE lightpath_engine_maintenance lightpath_engine_restart)
