cmake_minimum_required(VERSION 3.25)
project(Splitter LANGUAGES CXX)

find_package(Colonnade REQUIRED)

add_library(splitter MODULE splitter.cpp)
target_link_libraries(splitter PRIVATE Colonnade::plugin)
