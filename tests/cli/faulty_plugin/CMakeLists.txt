cmake_minimum_required(VERSION 3.25)
project(Faulty LANGUAGES CXX)

find_package(Colonnade REQUIRED)
foreach(name faulty future)
  add_library(${name} MODULE ${name}.cpp)
  target_link_libraries(${name} PRIVATE Colonnade::plugin)
endforeach()
