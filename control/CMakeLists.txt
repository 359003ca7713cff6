# From the ground up: a part may use only those that stand above it in this file.

lightpath_part(base FOLDER base USES lightpath_public absl::btree absl::cord absl::flat_hash_map
               absl::flat_hash_set fmt::fmt)
lightpath_part(graph FOLDER graph USES lightpath_base)
lightpath_part(quality FOLDER quality USES lightpath_base)
lightpath_part(network FOLDER network USES lightpath_graph lightpath_quality)
lightpath_part(optics FOLDER optics USES lightpath_network)
lightpath_part(spectrum FOLDER spectrum USES lightpath_optics)
lightpath_part(routing FOLDER routing USES lightpath_spectrum)
lightpath_part(migration FOLDER migration USES lightpath_spectrum)
lightpath_part(reconciler FOLDER reconciler USES lightpath_spectrum)

add_subdirectory(engine)

lightpath_part(grooming FOLDER grooming USES lightpath_routing)
lightpath_part(simulation FOLDER simulation USES lightpath_routing PRIVATE lightpath_grooming)

add_subdirectory(planning)
add_subdirectory(design)
