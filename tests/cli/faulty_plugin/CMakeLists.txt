cmake_minimum_required(VERSION 3.25)
project(Faulty LANGUAGES CXX)

find_package(Colonnade REQUIRED)
add_library(faulty MODULE faulty.cpp)
add_library(future MODULE ../../design/plugins/other_version.cpp)
target_link_libraries(faulty PRIVATE Colonnade::plugin)
target_link_libraries(future PRIVATE Colonnade::plugin)
