lightpath_part(network FOLDER network USES absl::statusor absl::flat_hash_map absl::flat_hash_set
               fmt::fmt)
lightpath_part(routing FOLDER routing USES lightpath_network absl::btree absl::cord)
lightpath_part(engine FOLDER engine USES lightpath_routing)
