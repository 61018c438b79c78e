find_package(HDF5 REQUIRED COMPONENTS C)
colonnade_layer(monitors PUBLIC colonnade_scheme PRIVATE HDF5::HDF5)
if(COLONNADE_TESTS)
  # The monitors know no solver, but their tests need one.
  target_link_libraries(test_monitors PRIVATE colonnade_grid)
endif()
