find_package(NLopt REQUIRED CONFIG)
colonnade_layer(design
  PUBLIC colonnade_grid colonnade_walls colonnade_outlines colonnade_periodic colonnade_round
         colonnade_objectives colonnade_parametrizations
  PRIVATE NLopt::nlopt ${CMAKE_DL_LIBS})

if(COLONNADE_TESTS)
  add_subdirectory(${PROJECT_SOURCE_DIR}/tests/design/plugins plugins)
endif()
