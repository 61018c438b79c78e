# The plugins that the tests load: the example, one for a later interface, and one for each earlier one.
function(colonnade_test_plugin name source headers)
  add_library(plugin_${name} MODULE ${source})
  target_include_directories(plugin_${name} PRIVATE ${headers})
  string(TOUPPER ${name} upper)
  target_compile_definitions(test_design PRIVATE PLUGIN_${upper}="$<TARGET_FILE:plugin_${name}>")
  add_dependencies(test_design plugin_${name})
endfunction()

colonnade_test_plugin(splitter ${PROJECT_SOURCE_DIR}/examples/plugin/splitter.cpp ${PROJECT_SOURCE_DIR}/include)
colonnade_test_plugin(future future.cpp ${PROJECT_SOURCE_DIR}/include)
colonnade_test_plugin(version1 version1/plugin.cpp version1)
