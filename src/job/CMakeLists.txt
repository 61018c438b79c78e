find_package(nlohmann_json REQUIRED)
find_package(ZLIB REQUIRED)
find_path(VALIJSON_INCLUDE_DIR valijson/validator.hpp REQUIRED)

colonnade_layer(job PUBLIC colonnade_design colonnade_monitors nlohmann_json::nlohmann_json PRIVATE ZLIB::ZLIB)
colonnade_precompile(colonnade_job <nlohmann/json.hpp>)
target_include_directories(colonnade_job SYSTEM PRIVATE ${VALIJSON_INCLUDE_DIR})
target_compile_definitions(colonnade_job PRIVATE VALIJSON_USE_EXCEPTIONS=1)

# Reading and writing files takes no time beside solving, and these templates are slow to optimize.
if(NOT COLONNADE_SANITIZE)
  set_source_files_properties(reading/schema.cpp folder/result_file.cpp folder/run_folder.cpp
                              PROPERTIES COMPILE_OPTIONS -O1)
endif()

function(embed variable file)
  file(READ ${file} text)
  set(${variable} "${text}" PARENT_SCOPE)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
endfunction()
embed(schema ${PROJECT_SOURCE_DIR}/schema/job.schema.json)
embed(lens templates/lens.json)
embed(round_lens templates/round-lens.json)
embed(coupler templates/coupler.json)
configure_file(embedded.cpp.in embedded.cpp @ONLY)
target_sources(colonnade_job PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/embedded.cpp)

option(COLONNADE_FUZZ "Build the libFuzzer target, as scripts/fuzz does" OFF)
if(COLONNADE_FUZZ)
  add_subdirectory(${PROJECT_SOURCE_DIR}/tests/fuzz ${PROJECT_BINARY_DIR}/tests/fuzz)
endif()
