# How every library and program of the project is declared.

option(LIGHTPATH_WERROR "Treat compiler warnings as errors" OFF)

function(lightpath_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -Wno-missing-field-initializers
                         $<$<BOOL:${LIGHTPATH_WERROR}>:-Werror>)
endfunction()

# lightpath_part(NAME FOLDER folder [USES ...] [PRIVATE ...])
#
# A part's include path holds links to the headers of its own folder, and to
# nothing else of the tree, not even its subfolders. So a file can include only
# the parts that its target uses, which is how the build keeps dependencies
# pointing one way. Its sources are the folder's .cc files, except main.cc.
function(lightpath_part name)
  cmake_parse_arguments(PARSE_ARGV 1 part "" FOLDER "USES;PRIVATE")
  cmake_path(ABSOLUTE_PATH part_FOLDER NORMALIZE OUTPUT_VARIABLE folder)
  string(REGEX REPLACE "/$" "" folder ${folder})
  file(GLOB part_SOURCES CONFIGURE_DEPENDS ${folder}/*.cc)
  list(FILTER part_SOURCES EXCLUDE REGEX "/main\\.cc$")

  file(RELATIVE_PATH relative ${PROJECT_SOURCE_DIR} ${folder})
  set(view ${PROJECT_BINARY_DIR}/include/${name})
  file(GLOB headers CONFIGURE_DEPENDS RELATIVE ${folder} ${folder}/*.h)
  file(REMOVE_RECURSE ${view})
  file(MAKE_DIRECTORY ${view}/${relative})
  foreach(header IN LISTS headers)
    file(CREATE_LINK ${folder}/${header} ${view}/${relative}/${header} SYMBOLIC)
  endforeach()

  if(NOT part_SOURCES)
    add_library(lightpath_${name} INTERFACE)
    target_include_directories(lightpath_${name} INTERFACE ${view})
    target_link_libraries(lightpath_${name} INTERFACE ${part_USES})
    return()
  endif()
  add_library(lightpath_${name} STATIC ${part_SOURCES})
  target_include_directories(lightpath_${name} PUBLIC ${view})
  target_link_libraries(lightpath_${name} PUBLIC ${part_USES} PRIVATE ${part_PRIVATE})
  lightpath_warnings(lightpath_${name})
endfunction()

# lightpath_program(NAME SOURCES ... USES ...)
function(lightpath_program name)
  cmake_parse_arguments(PARSE_ARGV 1 program "" "" "SOURCES;USES")
  add_executable(${name} ${program_SOURCES})
  target_link_libraries(${name} PRIVATE ${program_USES})
  lightpath_warnings(${name})
endfunction()

# lightpath_import(Name library header): the target Name::Name, for a library that comes without CMake files.
function(lightpath_import target name header)
  find_library(${target}_LIBRARY ${name} REQUIRED)
  find_path(${target}_INCLUDE_DIR ${header} REQUIRED)
  add_library(${target}::${target} UNKNOWN IMPORTED)
  set_target_properties(${target}::${target} PROPERTIES IMPORTED_LOCATION ${${target}_LIBRARY}
                        INTERFACE_INCLUDE_DIRECTORIES ${${target}_INCLUDE_DIR})
endfunction()
