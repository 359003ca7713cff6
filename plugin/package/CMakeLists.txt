# What is installed, and the Debian package of it.
set(tools lightpathd lightpathctl lightpath-agent lightpath-demo lightpath-plan)
set(data ${CMAKE_INSTALL_DATADIR}/lightpath)
set(here ${CMAKE_CURRENT_BINARY_DIR})

foreach(tool IN LISTS tools)
  add_custom_command(
    OUTPUT man/${tool}.1.gz completions/${tool}
    COMMAND ${CMAKE_COMMAND} -E make_directory man completions
    COMMAND ${tool} --manual > man/${tool}.1
    COMMAND gzip -9nf man/${tool}.1
    COMMAND ${tool} --completion > completions/${tool}
    DEPENDS ${tool})
  list(APPEND pages man/${tool}.1.gz)
endforeach()
add_custom_command(
  OUTPUT man/lightpath-onos-bridge.1.gz
  COMMAND ${CMAKE_COMMAND} -E make_directory man
  COMMAND gzip -9nc ${CMAKE_CURRENT_SOURCE_DIR}/lightpath-onos-bridge.1
          > man/lightpath-onos-bridge.1.gz
  DEPENDS lightpath-onos-bridge.1)
add_custom_target(installables ALL DEPENDS ${pages} man/lightpath-onos-bridge.1.gz)
add_dependencies(installables programs lightpath)

install(TARGETS ${tools})
install(PROGRAMS ../python/lightpath-onos-bridge TYPE BIN)
install(DIRECTORY ${PROJECT_BINARY_DIR}/${LIGHTPATH_PYTHON_DIR}/ DESTINATION ${LIGHTPATH_PYTHON_DIR}
        PATTERN __pycache__ EXCLUDE)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/ TYPE INCLUDE)
install(DIRECTORY ${here}/man/ DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(DIRECTORY ${here}/completions DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/proto/lightpath/v1 DESTINATION ${data}/proto/lightpath)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/config/examples DESTINATION ${data})
install(FILES alerts.yaml DESTINATION ${data})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs ${PROJECT_SOURCE_DIR}/examples TYPE DOC)
install(FILES ${PROJECT_SOURCE_DIR}/README.md copyright TYPE DOC)
install(FILES lightpathd.service DESTINATION lib/systemd/system)
# Only into a package's staging folder, so that `cmake --install` never replaces live settings.
install(CODE "
  if(NOT \"\$ENV{DESTDIR}\" STREQUAL \"\")
    file(INSTALL \"${CMAKE_CURRENT_SOURCE_DIR}/lightpathd.yaml\"
         DESTINATION \"${CMAKE_INSTALL_FULL_SYSCONFDIR}/lightpath\")
  endif()")

include(CMakePackageConfigHelpers)
set(cmake_dir ${CMAKE_INSTALL_LIBDIR}/cmake/lightpath)
install(TARGETS lightpath EXPORT lightpath-targets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT lightpath-targets NAMESPACE lightpath:: DESTINATION ${cmake_dir})
write_basic_package_version_file(lightpath-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES lightpath-config.cmake ${here}/lightpath-config-version.cmake DESTINATION ${cmake_dir})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Lightpath developers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "control plane for optical (WDM) networks")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Provisions and protects lightpaths beside an SDN controller, and plans networks offline.")
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR}/package)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION net)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_DEPENDS "adduser, procps")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "python3, python3-grpcio, python3-protobuf")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "python3-os-ken, libabsl-dev")
file(GLOB CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA debian/*)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
