# find_package(lightpath) gives the target lightpath::lightpath.
include(CMakeFindDependencyMacro)
find_dependency(absl CONFIG)
include(${CMAKE_CURRENT_LIST_DIR}/lightpath-targets.cmake)
