find_package(NLopt REQUIRED CONFIG)
colonnade_layer(design
  PUBLIC colonnade_grid colonnade_walls colonnade_periodic colonnade_objectives colonnade_parametrizations
  PRIVATE NLopt::nlopt ${CMAKE_DL_LIBS})

if(COLONNADE_TESTS)
  # The plugins that the tests load: the example, and one for another version of the interface.
  foreach(source examples/plugin/splitter.cpp tests/design/plugins/future.cpp)
    get_filename_component(name ${source} NAME_WE)
    add_library(plugin_${name} MODULE ${PROJECT_SOURCE_DIR}/${source})
    target_include_directories(plugin_${name} PRIVATE ${PROJECT_SOURCE_DIR}/include)
    string(TOUPPER ${name} upper)
    target_compile_definitions(test_design PRIVATE PLUGIN_${upper}="$<TARGET_FILE:plugin_${name}>")
    add_dependencies(test_design plugin_${name})
  endforeach()
endif()
