find_package(Eigen3 REQUIRED)
colonnade_layer(walls PUBLIC colonnade_scheme PRIVATE Eigen3::Eigen)
colonnade_vector_paths(lanes)
colonnade_third_party_code(dense.cpp)
if(TARGET test_walls)
  # The grid is the independent check.
  target_link_libraries(test_walls PRIVATE colonnade_grid colonnade_monitors)
endif()
