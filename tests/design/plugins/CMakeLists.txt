# The plugins that the tests load: the example, and one each for the interface before and after this one.
function(colonnade_test_plugin name source)
  add_library(plugin_${name} MODULE ${source})
  target_include_directories(plugin_${name} PRIVATE ${PROJECT_SOURCE_DIR}/include)
  string(TOUPPER ${name} upper)
  target_compile_definitions(test_design PRIVATE PLUGIN_${upper}="$<TARGET_FILE:plugin_${name}>")
  add_dependencies(test_design plugin_${name})
endfunction()

colonnade_test_plugin(splitter ${PROJECT_SOURCE_DIR}/examples/plugin/splitter.cpp)
colonnade_test_plugin(later other_version.cpp)
colonnade_test_plugin(earlier other_version.cpp)
target_compile_definitions(plugin_earlier PRIVATE VERSIONS_AHEAD=-1)
target_compile_definitions(plugin_later PRIVATE VERSIONS_AHEAD=1)
