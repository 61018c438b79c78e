find_package(doctest REQUIRED)
add_library(test_main STATIC main.cpp)
# Optimizing doctest's own code takes longer than all that it then does.
target_compile_options(test_main PRIVATE -O0)
target_link_libraries(test_main PUBLIC doctest::doctest)
target_include_directories(test_main PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(test_main PUBLIC DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
target_link_libraries(test_main PUBLIC colonnade_layers)

# The tests spend their time in the layers, so their own code is not optimized either.
add_library(headers_tests OBJECT ${PROJECT_BINARY_DIR}/empty.cpp)
target_compile_options(headers_tests PRIVATE -O0)
target_link_libraries(headers_tests PRIVATE colonnade_libraries)
target_compile_definitions(headers_tests PRIVATE DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
target_precompile_headers(headers_tests PRIVATE ${standard_headers} <doctest/doctest.h>)

# Each of these folders tests the one of its name at the top, and is one program: test_walls for solver/walls.
foreach(folder core solver/background solver/grid solver/walls solver/round solver/posts monitors objectives
        parametrizations/edges design job)
  cmake_path(GET folder FILENAME name)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_executable(test_${name} ${sources})
  target_link_libraries(test_${name} PRIVATE test_main)
  target_compile_options(test_${name} PRIVATE -O0)
  target_precompile_headers(test_${name} REUSE_FROM headers_tests)
  colonnade_compile_together(test_${name})
  add_test(NAME ${name} COMMAND test_${name})
endforeach()

add_subdirectory(design/plugins)

find_package(Python COMPONENTS Interpreter)
add_subdirectory(cli)
if(COLONNADE_PYTHON)
  add_test(NAME python COMMAND ${Python_EXECUTABLE} -m pytest -q -p no:cacheprovider
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(python PROPERTIES ENVIRONMENT_MODIFICATION
    "PYTHONPATH=set:${PROJECT_BINARY_DIR}/python;PATH=path_list_prepend:${PROJECT_BINARY_DIR}")
endif()
