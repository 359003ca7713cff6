add_library(lightpath_released_user OBJECT compatibility/library.cc)
target_link_libraries(lightpath_released_user PRIVATE lightpath_public)

lightpath_program(library-embedder SOURCES library/embedder.cc USES lightpath)
lightpath_program(library-operator SOURCES library/operator.cc USES lightpath)

# Each folder's name is the label of its tests.
file(GLOB scripts CONFIGURE_DEPENDS */test_*.py)
foreach(script IN LISTS scripts)
  cmake_path(GET script STEM stem)
  cmake_path(GET script PARENT_PATH folder)
  cmake_path(GET folder FILENAME label)
  # A package is never made of instrumented programs.
  if(label STREQUAL "package" AND CMAKE_CXX_FLAGS_RELEASE MATCHES "-fsanitize")
    continue()
  endif()
  add_test(NAME ${label}.${stem} COMMAND /usr/bin/python3 -B -m unittest ${stem}
           WORKING_DIRECTORY ${folder})
  set(environment LIGHTPATH_BUILD=${PROJECT_BINARY_DIR} PYTHONDONTWRITEBYTECODE=1
      PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}:${PROJECT_BINARY_DIR}/${LIGHTPATH_PYTHON_DIR})
  set_tests_properties(${label}.${stem} PROPERTIES LABELS ${label} TIMEOUT 1800
                       ENVIRONMENT "${environment}")
  # These keep both cores busy, and a window's optimiser runs only on an idle one.
  if(label MATCHES "console|etcd|package")
    set_tests_properties(${label}.${stem} PROPERTIES RUN_SERIAL ON)
  endif()
endforeach()
