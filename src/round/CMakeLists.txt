find_package(Eigen3 REQUIRED)
colonnade_layer(round PUBLIC colonnade_walls PRIVATE Eigen3::Eigen)
colonnade_third_party_code(radial_modes.cpp)
