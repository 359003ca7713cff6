# The files in web/ go into the program as string literals.
file(GLOB files CONFIGURE_DEPENDS web/*.css web/*.html web/*.js web/*.svg)
set(table ${CMAKE_CURRENT_BINARY_DIR}/console_files.inc)
add_custom_command(
  OUTPUT ${table}
  COMMAND ${CMAKE_COMMAND} "-Dfiles=${files}" -Dtable=${table}
          -P ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake
  DEPENDS ${files} ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake
  VERBATIM)
add_custom_target(lightpath_console_files DEPENDS ${table})

lightpath_part(console FOLDER . USES lightpath_http lightpath_runtime)
target_include_directories(lightpath_console SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
add_dependencies(lightpath_console lightpath_console_files)
