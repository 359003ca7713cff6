lightpath_part(hal FOLDER device USES lightpath_network)
lightpath_part(emulator FOLDER emulator USES lightpath_hal absl::btree absl::node_hash_map
               Threads::Threads)
lightpath_part(hal_grpc FOLDER grpc USES lightpath_hal lightpath_services)
lightpath_part(netconf FOLDER netconf USES lightpath_hal pugixml::pugixml Threads::Threads
               PRIVATE PkgConfig::Netconf ssh)
lightpath_part(openroadm FOLDER openroadm USES lightpath_netconf)
lightpath_part(polatis FOLDER polatis USES lightpath_netconf)
lightpath_part(netconf_transponder FOLDER netconf_transponder USES lightpath_netconf)
lightpath_part(openroadm_transponder FOLDER openroadm_transponder
               USES lightpath_netconf_transponder absl::time)
lightpath_part(openconfig FOLDER openconfig USES lightpath_netconf_transponder)
lightpath_part(drivers FOLDER drivers USES lightpath_hal
               PRIVATE lightpath_hal_grpc lightpath_openroadm lightpath_polatis
                       lightpath_openroadm_transponder lightpath_openconfig)
lightpath_part(conformance FOLDER conformance USES lightpath_hal Threads::Threads)
