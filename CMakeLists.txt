cmake_minimum_required(VERSION 3.25)
project(lightpath VERSION 0.1.0 LANGUAGES C CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
# Most of the time that compiler and linter take goes on headers, so a part's files are read together.
# Two files of one folder therefore cannot give one name to different things.
set(CMAKE_UNITY_BUILD ON CACHE BOOL "Compile the files of a part together")
set(CMAKE_UNITY_BUILD_BATCH_SIZE 16)
# The parts go into the shared library as well as into the programs.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
add_compile_options(-fno-semantic-interposition)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

find_package(Threads REQUIRED)
find_package(Protobuf REQUIRED)
find_package(gRPC CONFIG REQUIRED)
find_package(absl CONFIG REQUIRED)
find_package(fmt CONFIG REQUIRED)
find_package(spdlog CONFIG REQUIRED)
find_package(CLI11 CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)
find_package(yaml-cpp CONFIG REQUIRED)
find_package(pugixml CONFIG REQUIRED)
find_package(libssh CONFIG REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(Netconf REQUIRED IMPORTED_TARGET libnetconf2 libyang)
pkg_check_modules(Httplib REQUIRED IMPORTED_TARGET cpp-httplib)
find_package(OpenSSL REQUIRED)
find_package(SQLite3 REQUIRED)
find_package(ZLIB REQUIRED)

include(cmake/Parts.cmake)
lightpath_import(Csv csv csv.h)
lightpath_import(Glpk glpk glpk.h)
# Its CMake files would ask for an HTTP server and client that we do not use.
lightpath_import(Prometheus prometheus-cpp-core prometheus/registry.h)
include(CTest)
include(GNUInstallDirs)
set(LIGHTPATH_PYTHON_DIR lib/python3/dist-packages)
# The build folder is laid out like an installation, so the demo finds its network in either.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/lightpath)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/config/examples
     ${PROJECT_BINARY_DIR}/share/lightpath/examples SYMBOLIC)

# The headers that are installed. Every part may use them.
add_library(lightpath_public INTERFACE)
target_include_directories(lightpath_public INTERFACE include)
target_link_libraries(lightpath_public INTERFACE absl::statusor)

add_subdirectory(proto)
add_subdirectory(control)
add_subdirectory(config)
add_subdirectory(hal)
add_subdirectory(plugin)
if(BUILD_TESTING)
  add_subdirectory(tests)
endif()
