lightpath_part(hal FOLDER device USES lightpath_network)
lightpath_part(emulator FOLDER emulator USES lightpath_hal absl::btree absl::node_hash_map
               Threads::Threads)
lightpath_part(hal_grpc FOLDER grpc USES lightpath_hal lightpath_services)
