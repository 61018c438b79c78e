# The package that find_package(Colonnade) finds. A wheel has no use for it.
if(SKBUILD)
  return()
endif()
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

# Colonnade::plugin is the headers alone.
add_library(colonnade_plugin INTERFACE)
target_include_directories(colonnade_plugin INTERFACE $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(colonnade_plugin INTERFACE cxx_std_20)
set_target_properties(colonnade_plugin PROPERTIES EXPORT_NAME plugin)

# Colonnade::colonnade runs jobs.
add_library(colonnade_library SHARED run.cpp)
target_link_libraries(colonnade_library PUBLIC colonnade_plugin PRIVATE colonnade_layers)
target_compile_options(colonnade_library PRIVATE ${COLONNADE_PLAIN_FLAGS})
target_precompile_headers(colonnade_library REUSE_FROM headers_plain)
target_link_options(colonnade_library PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
set_target_properties(colonnade_library PROPERTIES
  EXPORT_NAME colonnade OUTPUT_NAME colonnade VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/Colonnade)
write_basic_package_version_file(ColonnadeConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(TARGETS colonnade_plugin colonnade_library EXPORT Colonnade)
install(EXPORT Colonnade NAMESPACE Colonnade:: FILE ColonnadeConfig.cmake DESTINATION ${package_folder})
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/ColonnadeConfigVersion.cmake DESTINATION ${package_folder})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/colonnade TYPE INCLUDE)
install(FILES ${PROJECT_SOURCE_DIR}/schema/job.schema.json DESTINATION ${CMAKE_INSTALL_DATADIR}/colonnade)
