lightpath_part(wire FOLDER wire USES lightpath_engine lightpath_messages
               PRIVATE lightpath_config)
lightpath_part(store FOLDER store USES lightpath_engine
               PRIVATE lightpath_process lightpath_wire SQLite::SQLite3 ZLIB::ZLIB)
lightpath_part(runtime FOLDER runtime USES lightpath_engine lightpath_hal lightpath_store
               Threads::Threads PRIVATE lightpath_config lightpath_process lightpath_wire)
lightpath_part(server FOLDER server USES lightpath_runtime lightpath_emulator lightpath_hal_grpc
               PRIVATE lightpath_wire lightpath_config gRPC::grpc++_reflection)
lightpath_part(client FOLDER client USES lightpath_process lightpath_services
               PRIVATE lightpath_hal_grpc lightpath_program)
lightpath_part(process FOLDER process USES lightpath_network)
lightpath_part(program FOLDER program USES lightpath_config spdlog::spdlog PRIVATE CLI11::CLI11
               absl::strings lightpath_process)
target_compile_definitions(lightpath_program PRIVATE LIGHTPATH_VERSION="${PROJECT_VERSION}")

lightpath_part(daemon FOLDER daemon USES lightpath_runtime
               lightpath_program)
lightpath_program(lightpathd SOURCES daemon/main.cc USES lightpath_daemon lightpath_drivers
                  lightpath_server)
lightpath_program(lightpath-agent SOURCES agent/main.cc USES lightpath_program lightpath_server)

lightpath_part(ctl FOLDER ctl USES lightpath_client lightpath_program
               PRIVATE lightpath_conformance lightpath_drivers lightpath_hal_grpc)
lightpath_program(lightpathctl SOURCES ctl/main.cc USES lightpath_ctl)
lightpath_part(demo FOLDER demo USES lightpath_client lightpath_process lightpath_program)
lightpath_program(lightpath-demo SOURCES demo/main.cc USES lightpath_demo)

lightpath_part(plan FOLDER plan USES lightpath_methods lightpath_program lightpath_protection
               lightpath_simulation lightpath_verifier lightpath_wire)
lightpath_program(lightpath-plan SOURCES plan/main.cc USES lightpath_plan)

add_custom_target(programs DEPENDS lightpathd lightpath-agent lightpathctl lightpath-demo
                  lightpath-plan)
