find_package(GTest CONFIG REQUIRED)
include(GoogleTest)

lightpath_part(test_support FOLDER support USES lightpath_config lightpath_emulator lightpath_process
               lightpath_protection lightpath_sqlite lightpath_wire GTest::gmock)
target_include_directories(lightpath_test_support INTERFACE ${PROJECT_SOURCE_DIR})
target_compile_definitions(lightpath_test_support PRIVATE LIGHTPATH_ROOT="${PROJECT_SOURCE_DIR}")

# lightpath_tests(NAME FOLDER folder [LABEL label] [USES ...])
function(lightpath_tests name)
  cmake_parse_arguments(PARSE_ARGV 1 tests "" "FOLDER;LABEL" USES)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${tests_FOLDER}/*.cc)
  lightpath_program(${name}-tests SOURCES ${sources}
                    USES ${tests_USES} lightpath_test_support GTest::gtest_main)
  set(properties TIMEOUT 600)
  if(tests_LABEL)
    list(APPEND properties LABELS ${tests_LABEL})
  endif()
  gtest_discover_tests(${name}-tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                       PROPERTIES ${properties})
endfunction()

lightpath_tests(control FOLDER control USES lightpath_protection_verifier lightpath_rwa
                lightpath_rwa_verifier lightpath_simulation)
lightpath_tests(engine FOLDER engine LABEL engine USES lightpath_engine_model)
lightpath_tests(grooming FOLDER grooming LABEL grooming USES lightpath_designer lightpath_grooming)
lightpath_tests(config FOLDER config)
lightpath_tests(hal FOLDER hal USES lightpath_conformance lightpath_openroadm lightpath_polatis
                lightpath_server)
lightpath_tests(plugin FOLDER plugin USES lightpath_circuits lightpath_history lightpath_metrics
                lightpath_runtime)
lightpath_tests(faults FOLDER faults LABEL faults USES lightpath_grooming)
lightpath_tests(stores FOLDER stores LABEL etcd USES lightpath_etcd)
lightpath_tests(system FOLDER system USES lightpath_client)
add_dependencies(system-tests programs)

find_package(LibXml2 REQUIRED)
find_path(Yuma_INCLUDE_DIR agt/agt_not.h PATH_SUFFIXES yuma REQUIRED)
add_library(lightpath-test MODULE netconf/lab/notifier.c)
target_include_directories(lightpath-test SYSTEM PRIVATE ${LIBXML2_INCLUDE_DIRS}
                           ${Yuma_INCLUDE_DIR}/agt ${Yuma_INCLUDE_DIR}/ncx ${Yuma_INCLUDE_DIR}/platform)
# netconfd, which loads it, has no sanitizer's library.
target_compile_options(lightpath-test PRIVATE -fno-sanitize=all)
target_link_options(lightpath-test PRIVATE -fno-sanitize=all)
lightpath_warnings(lightpath-test)
lightpath_tests(netconf FOLDER netconf LABEL netconf USES crypt lightpath_client
                lightpath_conformance lightpath_drivers lightpath_netconf
                lightpath_openconfig lightpath_openroadm_transponder)
target_compile_definitions(netconf-tests PRIVATE LIGHTPATH_NOTIFIER="$<TARGET_FILE:lightpath-test>")
add_dependencies(netconf-tests lightpath-test programs)

add_subdirectory(outside)

# Only clang can link it, but any build compiles it, so that it does not rot.
add_library(lightpath_fuzz_target OBJECT fuzz/parsers.cc)
target_link_libraries(lightpath_fuzz_target PUBLIC lightpath_config)
lightpath_warnings(lightpath_fuzz_target)
if(CMAKE_CXX_FLAGS_RELEASE MATCHES "fuzzer")
  add_executable(parser-fuzzer)
  target_link_libraries(parser-fuzzer PRIVATE lightpath_fuzz_target -fsanitize=fuzzer)
endif()

file(GLOB benchmarks CONFIGURE_DEPENDS bench/*.cc)
lightpath_program(lightpath-bench SOURCES ${benchmarks}
                  USES lightpath_client lightpath_hal_grpc lightpath_history lightpath_program
                       lightpath_runtime lightpath_server lightpath_test_support)
add_dependencies(lightpath-bench programs)
