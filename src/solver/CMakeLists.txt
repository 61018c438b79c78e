find_package(Eigen3 REQUIRED)
colonnade_layer(solver PUBLIC colonnade_core PRIVATE Eigen3::Eigen)
