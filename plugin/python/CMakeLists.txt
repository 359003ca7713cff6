# The Python package is put together in the build folder as it will be installed.
set(root ${PROJECT_BINARY_DIR}/${LIGHTPATH_PYTHON_DIR})
file(MAKE_DIRECTORY ${root}/lightpath/v1)
file(GLOB modules CONFIGURE_DEPENDS lightpath/*.py)
foreach(module IN LISTS modules)
  configure_file(${module} ${root}/lightpath/ COPYONLY)
endforeach()
file(CONFIGURE OUTPUT ${root}/lightpath/version.py CONTENT "VERSION = \"${PROJECT_VERSION}\"\n")
file(CONFIGURE OUTPUT ${root}/lightpath/v1/__init__.py CONTENT "")
configure_file(lightpath-onos-bridge ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/lightpath-onos-bridge COPYONLY)

file(GLOB schemas CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/proto/lightpath/v1/*.proto)
add_custom_command(
  OUTPUT ${root}/lightpath/v1/lightpath_pb2.py
  COMMAND protobuf::protoc -I${PROJECT_SOURCE_DIR}/proto --python_out=${root} --pyi_out=${root}
          --grpc_out=${root} --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_python_plugin>
          ${schemas}
  DEPENDS ${schemas}
  VERBATIM)
add_custom_target(lightpath_python ALL DEPENDS ${root}/lightpath/v1/lightpath_pb2.py)
