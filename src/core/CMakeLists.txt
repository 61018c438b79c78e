find_package(yaml-cpp REQUIRED)
colonnade_layer(core PUBLIC fmt::fmt OpenMP::OpenMP_CXX PRIVATE yaml-cpp)
