# Writes `table` with a C++ initialiser {name, text} for each of `files`.
file(WRITE ${table} "")
foreach(file IN LISTS files)
  file(READ ${file} text)
  cmake_path(GET file FILENAME name)
  file(APPEND ${table} "{\"${name}\", R\"embedded(${text})embedded\"},\n")
endforeach()
