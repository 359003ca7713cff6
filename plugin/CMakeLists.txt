# From the ground up: a part may use only those that stand above it in this file.

# --- base
lightpath_part(log FOLDER base/log USES spdlog::spdlog
               PRIVATE absl::time nlohmann_json::nlohmann_json)
lightpath_part(process FOLDER base/process USES lightpath_network)
lightpath_part(access FOLDER base/access USES lightpath_network
               PRIVATE lightpath_config lightpath_log OpenSSL::SSL)

# --- wire
lightpath_part(wire FOLDER wire USES lightpath_engine lightpath_messages
               PRIVATE lightpath_config lightpath_grooming)

# --- store
lightpath_part(store FOLDER store USES lightpath_engine
               PRIVATE lightpath_config lightpath_wire ZLIB::ZLIB)
lightpath_part(sqlite FOLDER store/sqlite USES lightpath_store
               PRIVATE lightpath_process SQLite::SQLite3 ZLIB::ZLIB)
lightpath_part(etcd FOLDER store/etcd USES lightpath_hal lightpath_messages lightpath_store
               PRIVATE lightpath_hal_grpc lightpath_log lightpath_process lightpath_sqlite)

# --- runtime
lightpath_part(runtime FOLDER runtime USES lightpath_engine lightpath_hal lightpath_store
               Threads::Threads PRIVATE lightpath_config lightpath_process lightpath_wire)
lightpath_part(circuits FOLDER runtime/circuits
               USES lightpath_grooming lightpath_messages lightpath_runtime
               PRIVATE lightpath_process lightpath_wire)

# --- history
lightpath_part(history FOLDER history USES lightpath_messages lightpath_runtime lightpath_sqlite
               PRIVATE lightpath_config lightpath_log lightpath_process lightpath_wire)

# --- api
lightpath_part(server FOLDER api/grpc USES lightpath_access lightpath_emulator lightpath_hal_grpc
               lightpath_runtime
               PRIVATE lightpath_circuits lightpath_config lightpath_history lightpath_log lightpath_sqlite
                       lightpath_wire gRPC::grpc++_reflection)
lightpath_part(http FOLDER api/http USES lightpath_access
               PRIVATE lightpath_log lightpath_process nlohmann_json::nlohmann_json OpenSSL::SSL
                       PkgConfig::Httplib)
lightpath_part(tapi FOLDER api/tapi USES lightpath_http lightpath_runtime
               PRIVATE lightpath_config lightpath_wire)
lightpath_part(metrics FOLDER api/metrics USES lightpath_http lightpath_runtime
               Prometheus::Prometheus PRIVATE lightpath_process lightpath_wire)
lightpath_part(gateway FOLDER api/gateway USES lightpath_http lightpath_server
               PRIVATE lightpath_config)
add_subdirectory(api/console)

# --- host
lightpath_part(host FOLDER host USES lightpath_config lightpath_drivers lightpath_history
               lightpath_server
               PRIVATE lightpath_circuits)

# --- programs
lightpath_part(program FOLDER programs/common USES lightpath_access lightpath_config lightpath_log
               PRIVATE CLI11::CLI11 absl::strings lightpath_process)
target_compile_definitions(lightpath_program PRIVATE LIGHTPATH_VERSION="${PROJECT_VERSION}")
lightpath_part(client FOLDER programs/client USES lightpath_hal_grpc lightpath_process
               PRIVATE lightpath_program)

lightpath_part(daemon FOLDER programs/daemon USES lightpath_drivers lightpath_http lightpath_program
               lightpath_history lightpath_server lightpath_sqlite
               PRIVATE lightpath_circuits lightpath_client lightpath_console lightpath_etcd lightpath_gateway
                       lightpath_host lightpath_metrics lightpath_process lightpath_tapi)
lightpath_program(lightpathd SOURCES programs/daemon/main.cc
                  USES lightpath_daemon lightpath_process)
lightpath_program(lightpath-agent SOURCES programs/agent/main.cc
                  USES lightpath_program lightpath_server)

lightpath_part(ctl FOLDER programs/ctl USES lightpath_client lightpath_program
               PRIVATE lightpath_conformance lightpath_drivers lightpath_grooming lightpath_hal_grpc)
lightpath_program(lightpathctl SOURCES programs/ctl/main.cc USES lightpath_ctl)
lightpath_part(demo FOLDER programs/demo USES lightpath_client lightpath_process lightpath_program)
lightpath_program(lightpath-demo SOURCES programs/demo/main.cc USES lightpath_demo)
add_subdirectory(programs/plan)

# --- library
lightpath_part(library FOLDER library USES lightpath_public
               PRIVATE lightpath_host lightpath_sqlite lightpath_wire)
add_library(lightpath SHARED $<TARGET_OBJECTS:lightpath_library>)
target_link_libraries(lightpath PUBLIC absl::statusor PRIVATE lightpath_library)
target_include_directories(lightpath INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(lightpath INTERFACE cxx_std_20)
set(exports ${CMAKE_CURRENT_SOURCE_DIR}/library/exports.map)
target_link_options(lightpath PRIVATE LINKER:--version-script=${exports})
# Programs are rebuilt for each version, since the structs of the headers may grow.
set_target_properties(lightpath PROPERTIES LINK_DEPENDS ${exports} SOVERSION ${PROJECT_VERSION})

add_subdirectory(python)
add_custom_target(programs DEPENDS lightpathd lightpath-agent lightpathctl lightpath-demo
                  lightpath-plan lightpath_python)
add_subdirectory(package)
