cmake_minimum_required(VERSION 3.25)
project(embedded LANGUAGES CXX)

find_package(lightpath REQUIRED)

add_executable(embedded main.cc)
target_link_libraries(embedded PRIVATE lightpath::lightpath)
