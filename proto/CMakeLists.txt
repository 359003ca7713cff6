# Messages and services are separate targets, so that code which only reads
# files or records does not depend on gRPC.
set(messages store/circuit_record store/etcd store/records v1/access v1/agent v1/circuit v1/design
             v1/emulator v1/event v1/lightpath v1/line_system v1/maintenance v1/network v1/operations
             v1/optimiser v1/plan v1/probe v1/quality v1/refusal v1/simulation v1/store v1/transponder)
set(services store/etcd v1/agent v1/circuit v1/emulator v1/event v1/lightpath v1/maintenance v1/network v1/store
             v1/operations v1/transponder)

set(CMAKE_UNITY_BUILD OFF)  # Generated files share names.
set(generated ${PROJECT_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${generated})
list(TRANSFORM messages REPLACE "(.+)" "${CMAKE_CURRENT_SOURCE_DIR}/lightpath/\\1.proto"
     OUTPUT_VARIABLE schemas)

function(generate sources names suffix)
  foreach(name IN LISTS names)
    set(stem ${generated}/lightpath/${name}${suffix})
    add_custom_command(
      OUTPUT ${stem}.cc ${stem}.h
      COMMAND protobuf::protoc -I${CMAKE_CURRENT_SOURCE_DIR} ${ARGN}
              ${CMAKE_CURRENT_SOURCE_DIR}/lightpath/${name}.proto
      DEPENDS ${schemas}
      VERBATIM)
    list(APPEND files ${stem}.cc)
  endforeach()
  set(${sources} ${files} PARENT_SCOPE)
endfunction()

generate(message_sources "${messages}" .pb --cpp_out=${generated})
add_library(lightpath_messages STATIC ${message_sources})
target_include_directories(lightpath_messages SYSTEM PUBLIC ${generated})
target_link_libraries(lightpath_messages PUBLIC protobuf::libprotobuf)
if(CMAKE_CXX_FLAGS_RELEASE MATCHES "fuzzer")
  target_compile_options(lightpath_messages PRIVATE -O0 -fno-sanitize=fuzzer-no-link)
endif()

generate(service_sources "${services}" .grpc.pb --grpc_out=${generated}
         --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>)
add_library(lightpath_services STATIC ${service_sources})
target_link_libraries(lightpath_services PUBLIC lightpath_messages gRPC::grpc++)

# The generated code alone, for the linter. The libraries wait for it, so that it is made once.
add_custom_target(lightpath_generated DEPENDS ${message_sources} ${service_sources})
add_dependencies(lightpath_messages lightpath_generated)
