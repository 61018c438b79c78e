cmake_minimum_required(VERSION 3.25)
project(Faulty LANGUAGES CXX)

find_package(Colonnade REQUIRED)
add_library(faulty MODULE faulty.cpp)
target_link_libraries(faulty PRIVATE Colonnade::plugin)
