lightpath_part(hal FOLDER device USES lightpath_network)
lightpath_part(emulator FOLDER emulator USES lightpath_hal absl::btree absl::node_hash_map
               Threads::Threads)
lightpath_part(hal_grpc FOLDER grpc USES lightpath_hal lightpath_services)
lightpath_part(netconf FOLDER netconf USES lightpath_hal pugixml::pugixml Threads::Threads
               PRIVATE PkgConfig::Netconf ssh)
lightpath_part(openroadm FOLDER openroadm USES lightpath_netconf)
lightpath_part(polatis FOLDER polatis USES lightpath_netconf)
lightpath_part(drivers FOLDER drivers USES lightpath_hal
               PRIVATE lightpath_hal_grpc lightpath_openroadm lightpath_polatis)
lightpath_part(conformance FOLDER conformance USES lightpath_hal Threads::Threads)
