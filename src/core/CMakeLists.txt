find_package(yaml-cpp REQUIRED)
if(NOT TARGET yaml-cpp::yaml-cpp)
  # Its name before version 0.8.
  add_library(yaml-cpp::yaml-cpp ALIAS yaml-cpp)
endif()
colonnade_layer(core PUBLIC fmt::fmt OpenMP::OpenMP_CXX PRIVATE yaml-cpp::yaml-cpp)
