find_package(NLopt REQUIRED CONFIG)
colonnade_layer(design
  PUBLIC colonnade_solver colonnade_objectives colonnade_parametrizations
  PRIVATE NLopt::nlopt ${CMAKE_DL_LIBS})
